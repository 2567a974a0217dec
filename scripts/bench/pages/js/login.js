Session.set("user", Cgi.query("user"));
