<?php
session_start();
$_SESSION['user'] = (int) $_GET['user'];
