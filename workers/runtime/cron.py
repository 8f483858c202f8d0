"""Cron lines as cron reads them, in UTC.

Celery's `crontab` refuses 7 for Sunday, and wants both the day of the month and the day of the
week to fit where cron wants either.
"""

from datetime import UTC, date, datetime, time, timedelta

from celery.schedules import BaseSchedule, ParseException, crontab_parser, schedstate

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_LONGEST_GAP_DAYS = 41 * 366
"""29 February falls on each day of the week at least this often."""


class CronLine(BaseSchedule):
    """A schedule for Celery beat. A line that is wrong or never comes raises `ValueError`."""

    def __init__(self, line: str) -> None:
        super().__init__()
        self.line = line
        minute, hour, day, month, weekday = _NICKNAMES.get(line, line).split()
        self.minute = _values(minute, 0, 59)
        self.hour = _values(hour, 0, 23)
        self.day_of_month = _values(day, 1, 31)
        self.month_of_year = _values(month, 1, 12)
        self.day_of_week = {number % 7 for number in _values(weekday, 0, 7)}
        self._either_day = not day.startswith("*") and not weekday.startswith("*")
        self.next_after(datetime.now(UTC))

    def next_after(self, moment: datetime) -> datetime:
        """The first time of the line that is later than `moment`, which has a time zone."""
        first = moment.astimezone(UTC).date()
        times = [time(hour, minute) for hour in sorted(self.hour) for minute in sorted(self.minute)]
        for offset in range(_LONGEST_GAP_DAYS):
            day = first + timedelta(days=offset)
            if self._runs_on(day):
                for clock in times:
                    if (found := datetime.combine(day, clock, UTC)) > moment:
                        return found
        raise ValueError(f"No date fits {self.line!r}.")

    def _runs_on(self, day: date) -> bool:
        if day.month not in self.month_of_year:
            return False
        fits = (day.day in self.day_of_month, day.isoweekday() % 7 in self.day_of_week)
        return any(fits) if self._either_day else all(fits)

    def remaining_estimate(self, last_run_at: datetime) -> timedelta:
        """The time until the run after that one; negative if it is overdue."""
        now: datetime = self.now()
        return self.next_after(last_run_at) - now

    def is_due(self, last_run_at: datetime) -> tuple[bool, float]:
        """Whether to run now, and in how many seconds beat should ask again."""
        now = self.now()
        wait = (self.next_after(now) - now).total_seconds()
        state: tuple[bool, float] = schedstate(self.next_after(last_run_at) <= now, wait)
        return state

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CronLine) and other.line == self.line

    def __repr__(self) -> str:
        return f"CronLine({self.line!r})"


def _values(field: str, lowest: int, highest: int) -> set[int]:
    try:
        return set(crontab_parser(highest - lowest + 1, lowest).parse(field))
    except ParseException as error:
        raise ValueError(str(error)) from None
