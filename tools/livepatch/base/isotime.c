// SPDX-License-Identifier: GPL-2.0
/* strptime() would accept 31 February, and fields of any width, so the parser is strict by hand. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/isotime.h"
#include "base/text.h"

char *iso_time(long time)
{
	time_t seconds = time / 1000;
	struct tm tm = {};
	long minutes;

	localtime_r(&seconds, &tm);
	minutes = labs(tm.tm_gmtoff) / 60;
	return format("%04d-%02d-%02dT%02d:%02d:%02d%c%02ld:%02ld", tm.tm_year + 1900,
		      tm.tm_mon + 1, tm.tm_mday, tm.tm_hour, tm.tm_min, tm.tm_sec,
		      tm.tm_gmtoff < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

/* Take one of the characters @marks, unless that is empty, and then a number of @width digits. */
static bool take(const char **text, const char *marks, int width, int *value)
{
	const char *at = *text;
	int number = 0;

	if (*marks && (!*at || !strchr(marks, *at++)))
		return false;
	for (; width; width--, at++) {
		if (!isdigit((unsigned char)*at))
			return false;
		number = number * 10 + *at - '0';
	}
	*text = at;
	*value = number;
	return true;
}

static long take_fraction(const char **text)
{
	long ms = 0;
	int digit;

	if (!take(text, ".,", 1, &digit))
		return 0;
	ms = digit * 100;
	for (int scale = 10; take(text, "", 1, &digit); scale /= 10)
		ms += digit * scale;
	return ms;
}

/* Take "Z", "+HH", "+HHMM" or "+HH:MM". */
static bool take_offset(const char **text, long *seconds)
{
	int sign = **text == '-' ? -1 : 1, hours = 0, minutes = 0;

	if (**text == 'Z')
		++*text;
	else if (!take(text, "+-", 2, &hours))
		return false;
	else if (!take(text, ":", 2, &minutes))
		take(text, "", 2, &minutes);
	*seconds = sign * (hours * 60L + minutes) * 60;
	return hours < 24 && minutes < 60;
}

bool parse_iso_time(const char *text, long *time)
{
	struct tm tm = { .tm_isdst = -1 }, asked;
	long ms = 0, offset = 0;
	bool has_offset;
	time_t seconds;

	if (!take(&text, "", 4, &tm.tm_year) || !take(&text, "-", 2, &tm.tm_mon) ||
	    !take(&text, "-", 2, &tm.tm_mday))
		return false;
	if (take(&text, "T ", 2, &tm.tm_hour) && take(&text, ":", 2, &tm.tm_min) &&
	    take(&text, ":", 2, &tm.tm_sec))
		ms = take_fraction(&text);
	has_offset = *text;
	if (has_offset && (!take_offset(&text, &offset) || *text))
		return false;
	tm.tm_year -= 1900;
	tm.tm_mon--;
	asked = tm;
	seconds = has_offset ? timegm(&tm) - offset : mktime(&tm);
	*time = seconds * 1000 + ms;
	/* Both functions carry a field that is out of range over into the next. */
	return tm.tm_mon == asked.tm_mon && tm.tm_mday == asked.tm_mday &&
	       tm.tm_hour == asked.tm_hour && tm.tm_min == asked.tm_min;
}
