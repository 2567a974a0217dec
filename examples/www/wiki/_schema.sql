CREATE TABLE account (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  password_hash TEXT NOT NULL
);

CREATE TABLE page (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL UNIQUE COLLATE NOCASE,
  body TEXT NOT NULL,
  words TEXT NOT NULL, -- The body without its Markdown, for searching.
  author TEXT NOT NULL,
  saved INTEGER NOT NULL,
  revision INTEGER NOT NULL
);

-- The full-text index holds no copy of the text; the triggers keep it in step with the pages.
CREATE VIRTUAL TABLE page_index USING fts5 (title, words, content = 'page', content_rowid = 'id');

CREATE TRIGGER page_added AFTER INSERT ON page BEGIN
  INSERT INTO page_index (rowid, title, words) VALUES (new.id, new.title, new.words);
END;

CREATE TRIGGER page_changed AFTER UPDATE ON page BEGIN
  INSERT INTO page_index (page_index, rowid, title, words) VALUES ('delete', old.id, old.title, old.words);
  INSERT INTO page_index (rowid, title, words) VALUES (new.id, new.title, new.words);
END;
