printf("Hello, ", html.escape(Cgi.query("name")), "!\n");
