const name = Cgi.query("name") || Cgi.cookie("name");
if (name) Cgi.setcookie("name", name.slice(0, 40));

printf(html`
  <h3>Hello, ${name || "stranger"}!</h3>
  <form>
    <label>Your name <input name="name"></label>
    <button>Greet me</button>
  </form>`);
