"""Reading a page as a browser would: the forms that it can send, and markup that has come alive."""

from html.parser import HTMLParser

_RUNS_AS_SCRIPT = ("on", "x-", "@", ":", "hx-on")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms = {}
        """By id or position: the action, the fields as they are filled in, and the named buttons."""
        self.injected = [html[max(at - 120, 0) : at + 10]] if (at := html.find("<x-markup")) >= 0 else []
        self._form = self._select = self._textarea = self._multiple = None
        self._templates = 0
        self.feed(html)

    def submissions(self):
        """Each form once for each of its buttons."""
        for action, fields, buttons in self.forms.values():
            for button in buttons or [{}]:
                yield action, fields | button

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.injected += [
            f"<{tag} {name}={value!r}>"
            for name, value in attributes
            if name.startswith(_RUNS_AS_SCRIPT) and "<x-markup" in (value or "")
        ]
        self._templates += tag == "template"
        if self._templates:
            return
        if tag == "form" and given.get("method", "").lower() == "post":
            self._form = self.forms[given.get("id") or len(self.forms)] = (given.get("action") or "", {}, [])
        elif tag == "option" and self._select is not None:
            if self._multiple and "selected" in given:
                self._select.append(given.get("value") or "")
            elif not self._multiple and ("selected" in given or not self._select):
                self._select[:] = [given.get("value") or ""]
        elif (form := self.forms.get(given.get("form"), self._form)) and given.get("name"):
            self._control(tag, given, *form[1:])

    def _control(self, tag, given, fields, buttons):
        name, kind = given["name"], given.get("type")
        if tag == "button" or kind == "submit":
            if not name.startswith("_") or name == "_save":  # The admin's other buttons save just the same.
                buttons.append({name: [given.get("value") or ""]})
        elif tag == "select":
            self._select, self._multiple = fields.setdefault(name, []), "multiple" in given
        elif tag == "textarea":
            self._textarea = fields[name] = []
        elif kind in ("checkbox", "radio"):
            if "checked" in given:
                fields.setdefault(name, []).append(given.get("value") or "on")
        elif name != "csrfmiddlewaretoken":
            fields.setdefault(name, []).append(given.get("value") or "")

    def handle_data(self, text):
        if self._textarea is not None:
            self._textarea[:] = ["".join([*self._textarea, text])]

    def handle_endtag(self, tag):
        self._templates -= tag == "template"
        if tag in ("form", "select", "textarea"):
            setattr(self, f"_{tag}", None)
