CREATE TABLE account (
  name TEXT PRIMARY KEY COLLATE NOCASE,
  password_hash TEXT NOT NULL
);

CREATE TABLE page (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL UNIQUE COLLATE NOCASE,
  body TEXT NOT NULL,
  author TEXT NOT NULL,
  saved INTEGER NOT NULL,
  revision INTEGER NOT NULL
);

-- The full-text index holds no copy of the text; the triggers keep it in step with the pages.
CREATE VIRTUAL TABLE page_index USING fts5 (title, body, content = 'page', content_rowid = 'id');

CREATE TRIGGER page_added AFTER INSERT ON page BEGIN
  INSERT INTO page_index (rowid, title, body) VALUES (new.id, new.title, new.body);
END;

CREATE TRIGGER page_changed AFTER UPDATE ON page BEGIN
  INSERT INTO page_index (page_index, rowid, title, body) VALUES ('delete', old.id, old.title, old.body);
  INSERT INTO page_index (rowid, title, body) VALUES (new.id, new.title, new.body);
END;
