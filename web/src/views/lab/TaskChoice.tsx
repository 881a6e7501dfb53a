import { stepsJson } from "../../state/job/recipe";
import { asked, checkAgain } from "../../state/lab/check-result";
import { labTask } from "../../state/lab/choices";
import { Select } from "../parts/fields";
import { useAnswer } from "../parts/use-answer";

const NO_ARGUMENTS = {};
const listed = new Intl.ListFormat("en", { type: "disjunction" });

export function TaskChoice() {
  const tasks = useAnswer("tasks", NO_ARGUMENTS)?.value;
  const value = typeof asked.value === "string" ? asked.value : "steps";
  const task = tasks?.find(({ name }) => name === value);
  const isTask = !["any", "steps"].includes(value);
  const choices = {
    any: "Find the task that fits",
    ...(isTask && !task && { [value]: value }),
    ...Object.fromEntries(tasks?.map(({ name, title }) => [name, title]) ?? []),
    ...(stepsJson.value.some(({ enabled = true }) => enabled) && { steps: "Exactly the steps on this page" }),
  };
  const choose = (name: string) => {
    labTask.value = name === "steps" ? null : name;
    checkAgain();
  };
  return (
    <div class="stack task">
      <div class="row">
        <label for="lab-task">Task</label>
        <Select<string>
          id="lab-task"
          aria-describedby="lab-statement"
          value={value}
          choices={choices}
          onValue={choose}
        />
      </div>
      <p id="lab-statement" class={isTask && tasks && !task ? "wrong" : "hint"}>
        {value === "any" && "Each result is judged by the task that it fits. Choose yours for a surer verdict."}
        {value === "steps" && "Only these steps are accepted. A task also accepts the other usual readings of it."}
        {isTask && tasks && !task && "The link names a task that does not exist. Choose one from the list."}
        {task?.statement}
        {task && task.readings.length > 1 && ` In color, it may be done ${listed.format(task.readings)}.`}
      </p>
    </div>
  );
}
