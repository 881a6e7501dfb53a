import { stepsJson } from "../../state/job/recipe";
import { checkFile, checkFiles, classResults, saveMarks } from "../../state/lab/check-result";
import { FileButton, takesDrops } from "../parts/buttons";
import { capital } from "../parts/format";
import { Scroller } from "../parts/Scroller";
import { Findings } from "./Findings";

const take = (_: File, files: File[]) => checkFiles(files);
const VERDICTS: Record<string, string> = { convention: "Right, by a convention" };

export function CheckResult() {
  const hasSteps = stepsJson.value.some(({ enabled = true }) => enabled);
  return (
    <div class="stack" {...takesDrops(take)}>
      <div class="stack drop-zone roomy">
        <p>Keep the original open, and drop your program's output here, or a whole class's.</p>
        <FileButton onFile={take} multiple>
          Choose your result
        </FileButton>
        <p class="hint">
          {hasSteps
            ? "It is judged against the steps."
            : "It is named. Add the steps that were asked for, to learn whether it is right."}
        </p>
      </div>
      <ClassTable />
      <Findings origin="file" />
    </div>
  );
}

function ClassTable() {
  if (!classResults.value) return null;
  const { marks, files, steps } = classResults.value;
  return (
    <>
      <Scroller label="The class's results">
        <table class="marks" aria-label="The class's results">
          <thead>
            <tr>
              {["File", "Verdict", "Kind", "Explanation"].map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {marks.map(({ file, verdict, family, explanation }, index) => (
              <tr key={index}>
                <td>
                  <button type="button" title="Show its details" onClick={() => checkFile(files[index] as File)}>
                    {file}
                  </button>
                </td>
                <td data-standing={verdict}>{VERDICTS[verdict] ?? capital(verdict)}</td>
                <td>{family}</td>
                <td>{explanation}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <div class="row">
        <button type="button" disabled={marks.length < files.length} onClick={() => saveMarks(marks)}>
          Save results as CSV
        </button>
        {steps !== stepsJson.value && (
          <button type="button" onClick={() => checkFiles(files)}>
            The steps have changed: check the class again
          </button>
        )}
      </div>
    </>
  );
}
