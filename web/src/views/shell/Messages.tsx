import { useState } from "preact/hooks";
import { isNarrow } from "../../state/display";
import { knownDownload } from "../../state/files/saving";
import { changeReading } from "../../state/job/job";
import { isTooLongForAddress } from "../../state/job/link";
import { problem, remarks } from "../../state/messages";
import { isUpdateReady } from "../../state/next-visit/offline";
import { image, workbench } from "../../state/workbench";
import { IconButton } from "../parts/buttons";
import { fileSize } from "../parts/format";
import { ignoredText } from "../viewer/Ignoring";
import { SaveAsJpeg } from "./FormatOptions";

/** What a person must know about how the open image was read. */
export function Notices() {
  const [dismissed, dismiss] = useState<unknown>();
  const opened = image.value;
  // Once dismissed, it stays away for all planes of the file.
  const origin = opened?.source;
  return (
    <div role="status">
      {opened && opened.info.notices.length > 0 && origin !== dismissed && (
        <div class="bar row">
          <p class="grow">{opened.info.notices.join(" ")}</p>
          {ignoredText(opened.info.toIgnore) && (
            <button type="button" class="primary" onClick={() => changeReading(opened.info.toIgnore)}>
              Ignore {ignoredText(opened.info.toIgnore)}
            </button>
          )}
          <IconButton icon="close" label="Dismiss the notice" onClick={() => dismiss(origin)} />
        </div>
      )}
    </div>
  );
}

export function Messages() {
  const [state, { haltReason, recipeError }] = [workbench.python.state.value, workbench];
  return (
    <div class="messages">
      {state.name === "failed" && (
        <Alert text={`Python could not start. ${state.reason}`} action={["Retry", () => workbench.python.restart()]} />
      )}
      {problem.value && (
        <Alert
          text={problem.value}
          onDismiss={() => {
            problem.value = null;
          }}
        />
      )}
      {haltReason.value ? (
        <Alert text={haltReason.value} action={["Run again", () => workbench.resume()]} />
      ) : (
        recipeError.value && <Alert text={recipeError.value} />
      )}
      <div role="status">
        {remarks.value.length > 0 && (
          <div class="message">
            <p class="grow">{remarks.value.join(" ")}</p>
            <IconButton
              icon="close"
              label="Dismiss the message"
              onClick={() => {
                remarks.value = [];
              }}
            />
          </div>
        )}
        {isNarrow.value && <Saved />}
        {isTooLongForAddress.value && (
          <p class="message">
            These steps are too long for this browser's address, so a reload would lose them. Use Save recipe, under
            Export.
          </p>
        )}
        {isUpdateReady.value && (
          <div class="message">
            <p class="grow">A new version is ready. Reloading keeps the steps, but closes the image.</p>
            <button type="button" onClick={() => location.reload()}>
              Reload
            </button>
          </div>
        )}
      </div>
    </div>
  );
}

/** A phone's toolbar has no room for the size of the file. */
function Saved() {
  const [dismissed, dismiss] = useState<unknown>();
  const known = knownDownload.value;
  if (!known || known === dismissed) return null;
  return (
    <div class="message">
      <p class="grow">Saved, {fileSize(known.bytes)}.</p>
      <SaveAsJpeg />
      <IconButton icon="close" label="Dismiss the size" onClick={() => dismiss(known)} />
    </div>
  );
}

function Alert({ text, action, onDismiss }: { text: string; action?: [string, () => void]; onDismiss?: () => void }) {
  return (
    <div class="message alarm" role="alert">
      <p class="grow">{text}</p>
      {action && (
        <button type="button" onClick={action[1]}>
          {action[0]}
        </button>
      )}
      {onDismiss && <IconButton icon="close" label="Dismiss the error" onClick={onDismiss} />}
    </div>
  );
}

export function Progress() {
  const [state, [task]] = [workbench.python.state.value, workbench.tasks.running.value];
  if (state.name === "booting")
    return (
      <label class="message progress">
        <span class="grow">{state.text}</span>
        <progress value={state.share} />
      </label>
    );
  if (state.name !== "up" || !task) return null;
  return (
    // A new key starts the delay again, so quick work never flashes a bar.
    <div class="message progress delayed" key={task}>
      <span class="grow">{task.title}</span>
      <progress aria-label={task.title.value} value={task.share.value} />
      <button type="button" onClick={() => workbench.cancel()}>
        Cancel
      </button>
    </div>
  );
}
