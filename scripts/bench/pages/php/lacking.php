<?php
if (!function_exists('opcache_get_status')) echo 'opcache';
elseif (empty(opcache_get_status(false)['jit']['on'])) echo 'its JIT';
elseif (!extension_loaded('pdo_sqlite')) echo 'pdo_sqlite';
