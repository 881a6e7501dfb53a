import { effect } from "@preact/signals";
import { render } from "preact";
import { bench, followJob } from "./state/bench";
import { followAddress } from "./state/link";
import { prepareOffline } from "./state/offline";
import { App } from "./views/App";
import { listenForFiles, listenForKeys } from "./views/shell/listening";
import { Toolbar } from "./views/shell/Toolbar";

const element = (id: string) => document.getElementById(id) as HTMLElement;

bench.start();
followJob();
followAddress();
listenForFiles(element("open") as HTMLInputElement);
listenForKeys();
// An effect, not a component: the state must change in the same task as its cause.
effect(() => {
  document.documentElement.dataset.state = bench.status.value;
});
render(<Toolbar />, element("toolbar"));
render(<App />, element("app"));
prepareOffline();
