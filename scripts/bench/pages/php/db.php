<?php
$db = new PDO('sqlite:' . __DIR__ . '/../../data/site.db', null, null, [PDO::ATTR_PERSISTENT => true]);
$notes = $db->query('SELECT id, message FROM notes')->fetchAll(PDO::FETCH_KEY_PAIR);
$notes[0] = 'One more note, added by the page.';
asort($notes, SORT_STRING);

echo "<!doctype html><title>Notes</title><table>\n";
foreach ($notes as $id => $message) {
    $message = htmlspecialchars($message);
    echo "<tr><td>$id</td><td>$message</td></tr>\n";
}
echo "</table>\n";
