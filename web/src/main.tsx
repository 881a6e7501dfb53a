import { effect } from "@preact/signals";
import { render } from "preact";
import { followAddress } from "./state/job/link";
import { prepareOffline } from "./state/next-visit/offline";
import { workbench } from "./state/workbench";
import { App } from "./views/App";
import { listenForFiles, listenForKeys } from "./views/shell/listeners";
import { Toolbar } from "./views/shell/Toolbar";

const element = (id: string) => document.getElementById(id) as HTMLElement;

workbench.start();
followAddress();
listenForFiles(element("open") as HTMLInputElement);
listenForKeys();
// An effect, not a component: the state must change in the same task as its cause.
effect(() => {
  document.documentElement.dataset.state = workbench.status.value;
});
render(<Toolbar />, element("toolbar"));
render(<App />, element("app"));
prepareOffline();
