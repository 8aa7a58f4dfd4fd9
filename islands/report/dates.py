"""Which jobs are late, and how likely each is to be on time."""

from islands.report.words import counted
from islands.result.data import ResultData, Solution

_MOST_NAMED = 8


def late_jobs(result: ResultData, solution: Solution) -> str:
    tasks = sorted(result.timetable(solution).tasks, key=lambda task: task.planned_end)
    ends = {task.job: task.planned_end for task in tasks}
    late = [
        job.name for job in result.shop.jobs if job.due is not None and ends[job.name] > job.due
    ]
    if not late:
        riskiest = min(solution.on_time, key=solution.on_time.__getitem__)
        chance = solution.on_time[riskiest]
        return f"No job is planned late. The least safe, {riskiest}, is on time in {chance:.0%}."
    names = ", ".join(late[:_MOST_NAMED]) + ", …" * (len(late) > _MOST_NAMED)
    return f"Planned late: {counted(len(late), 'job')} of {len(solution.on_time):,} ({names})."
