const { marked } = require("marked");

// This text is ours. For visitors' text, see the wiki.
printf(marked.parse("### Made by *marked*\n- from\n- npm"));
