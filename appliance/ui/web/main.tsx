import { render } from "preact";
import { App } from "./app.tsx";
import { followBox } from "./lib/event_stream.ts";
import { loadMessages } from "./lib/i18n.ts";
import { followTheme } from "./lib/theme.ts";

followTheme();
followBox();
loadMessages().then(() => render(<App />, document.body.appendChild(document.createElement("div"))));
