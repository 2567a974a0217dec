<?php
require __DIR__ . '/_lib/account.php';
require __DIR__ . '/_lib/article.php';
require __DIR__ . '/_lib/billing.php';
require __DIR__ . '/_lib/catalog.php';
require __DIR__ . '/_lib/comment.php';
require __DIR__ . '/_lib/forum.php';
require __DIR__ . '/_lib/media.php';
require __DIR__ . '/_lib/order.php';
require __DIR__ . '/_lib/report.php';
require __DIR__ . '/_lib/search.php';

session_start(['read_and_close' => true]);
$category = (int) ($_GET['category'] ?? 1);
$db = new PDO('sqlite:' . __DIR__ . '/../../data/site.db', null, null, [PDO::ATTR_PERSISTENT => true]);
$query = $db->prepare('SELECT name, email FROM users WHERE id = ?');
$query->execute([$_SESSION['user']]);
$user = $query->fetch(PDO::FETCH_ASSOC);
$categories = $db->query('SELECT id, name FROM categories ORDER BY name')->fetchAll(PDO::FETCH_ASSOC);
$query = $db->prepare('SELECT id, title, body, cents, state FROM articles WHERE category = ? ORDER BY id DESC LIMIT 48');
$query->execute([$category]);
$articles = $query->fetchAll(PDO::FETCH_ASSOC);
?>
<!doctype html><title>Offers</title><header><?= htmlspecialchars($user['name']) ?> (<?= htmlspecialchars($user['email']) ?>)</header>
<?= catalogListMenu($categories, $category), "\n" ?>
<?php foreach ($articles as $article): if (reportAdminProblems($article)) continue ?>
<article>
<h2><a href="<?= searchDetailUrl($article['id'], $article['title']) ?>"><?= htmlspecialchars($article['title']) ?></a></h2>
<p><?= htmlspecialchars(articleListExcerpt($article['body'])) ?></p>
<footer><?= billingListPrice($article['cents']) ?> <?= mediaListBadge($article['state']) ?></footer>
</article>
<?php endforeach ?>
<p>In all: <?= accountDetailPrice(orderListTotal($articles)) ?></p><?= forumListPager(1, 125), "\n" ?>
<?= commentArchiveMenu($categories, 0), "\n" ?>
