<?php
// The JIT does more for a function's variables than for global ones.
function main(): void {
    $items = [];
    for ($id = 1; $id <= 1000; $id++) {
        $items[] = ['id' => $id, 'name' => "Item <$id> & co", 'score' => ($id * 7919) % 1009];
    }
    // Quicker than usort, which calls back for each comparison.
    $scores = array_column($items, 'score');
    array_multisort($scores, $items);

    echo "<!doctype html><title>Items</title><table>\n";
    foreach ($items as $item) {
        $name = htmlspecialchars($item['name']);
        echo "<tr><td>{$item['id']}</td><td>$name</td><td>{$item['score']}</td></tr>\n";
    }
    echo "</table>\n";
}
main();
