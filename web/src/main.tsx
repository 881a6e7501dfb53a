import { effect } from "@preact/signals";
import { render } from "preact";
import { followAddress } from "./state/link";
import { prepareOffline } from "./state/offline";
import { status } from "./state/status";
import { App } from "./views/App";
import { listenForFiles, listenForKeys } from "./views/frame/listening";
import { Toolbar } from "./views/frame/Toolbar";

const element = (id: string) => document.getElementById(id) as HTMLElement;

followAddress();
listenForFiles(element("open") as HTMLInputElement);
listenForKeys();
// An effect, not a component: the state must change in the same task as its cause.
effect(() => {
  document.documentElement.dataset.state = status.value;
});
render(<Toolbar />, element("toolbar"));
render(<App />, element("app"));
prepareOffline();
