import type { Report } from "../../state/reports/report";

const MOST_NOTICES = 20;

/** A dialog covers the page's own messages, so it shows its work's progress, failure and notices itself. */
export function ReportState({ report }: { report: Report<{ notices: string[] }> }) {
  const [task, notices] = [report.task.value, report.result.value?.notices ?? []];
  return (
    <>
      {task && (
        <div class="row">
          <span class="grow">{task.title}</span>
          <progress aria-label={task.title.value} value={task.share.value} />
          <button type="button" onClick={() => report.cancel()}>
            Cancel
          </button>
        </div>
      )}
      {report.failure.value && (
        <p class="message alarm" role="alert">
          {report.failure}
        </p>
      )}
      <div role="status" class="report-notices">
        {notices.slice(0, MOST_NOTICES).map((notice) => (
          <p key={notice} class="note">
            {notice}
          </p>
        ))}
        {notices.length > MOST_NOTICES && <p class="note">There are {notices.length - MOST_NOTICES} more notices.</p>}
      </div>
    </>
  );
}
