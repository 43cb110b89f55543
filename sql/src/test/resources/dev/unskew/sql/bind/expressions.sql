-- Each line is computed by us and by DuckDB, for each row of ExpressionTest. After "=>" stands DuckDB's spelling, if it differs.

-- Arithmetic
i + 1
i - b
i * i
b * b
b + 1
-i
-b
-d
+f
i / 2
b / i
d / 3
d / d
f / 0
i % 3
b % i
d % 0.7
f % 2
mod(i, -3)
div(b, i) => b // i
pmod(i, 5) => (i % 5 + 5) % 5
d + 0.005
d * d => d::decimal(30, 2) * d
d * i => d::decimal(30, 2) * i
d * b
d - b
d * f
1 - d
0.1 + 0.2
1e0 / 3
2147483647 + 1
9223372036854775807 + i
9999999999999999999999999999999999999.9 + i
-9223372036854775808
null + i

-- Numbers
abs(i)
abs(b)
abs(d)
abs(f)
sign(d)
sign(f)
round(d)
round(d, 1)
round(d, -1)
round(f)
round(f, 2)
round(d * 1e0, -1)
round(i / 7, 3)
round(1250, -2)
trunc(d)
trunc(f)
floor(d)
ceil(d)
floor(f)
ceiling(f)
sqrt(f)
cbrt(d)
power(d, 2)
pow(2, i)
exp(d / 100)
ln(f)
log(d)
log10(i)
log2(i)
log(2, d)
pi()
degrees(d)
radians(d)
sin(d)
cos(d)
tan(d)
asin(d)
acos(d)
atan(d)
atan2(d, i)
isnan(f)
isinf(f)
isfinite(f)

-- Comparisons and logic
i = b
i <> d
i != 7
i == 7
d < f
f >= 0
f = f
d = 12.5
d > 12.499
i <= 6.5
5 < i
s = 'Hello, World'
s > 'a'
day = '2024-02-29'
day < at
at >= date '2024-01-01'
day < timestamp '2024-02-29 00:00:01'
at between '2020-01-01' and '2024-12-31 23:59:59'
i not between 0 and d
p and i > 0
p or i > 0
not p
not (i > 0 and p)
p is true
p is not true
p is false
p is not false
p is unknown
i is null
s is not null
i isnull
i notnull
isnull(i) => i is null
i is distinct from b
i is not distinct from null
i <=> 7 => i is not distinct from 7
i in (7, -7, 100)
i in (7, null)
i not in (7, null)
i not in (b, 0)
d in (12.5, 0)
s in ('', 'x')
day in ('2024-02-29', '1999-12-31')
(i, p) = (7, true)
(i, s) in ((7, 'Hello, World'), (0, ''))
i = '7'
case when i > 0 then 'up' when i < 0 then 'down' end
case i when 7 then d when 0 then 1 else b end
case when p then day else at end
case when i = 2147483647 then 0 else i + 1 end
case when p then 'a' else 'bcd' end
coalesce(i, b, 0)
coalesce(d, 1)
coalesce(null, s, 'none')
ifnull(day, '2000-01-01')
nvl(f, 0) => coalesce(f, 0)
nvl2(i, 'a', 'b') => if(i is null, 'b', 'a')
nullif(i, 7)
nullif(s, '')
if(p, i, d)
greatest(i, d, 3)
least(i, b, null)
greatest(s, 'b')
least(day, at)

-- Casts
cast(d as integer)
cast(f as integer)
cast(b as integer)
cast(i as smallint)
cast(i as tinyint)
try_cast(b as int)
cast(f as decimal(10, 3))
cast(d as decimal(4, 1))
try_cast(d as decimal(4, 1))
cast(d as decimal)
cast(b as double)
cast(d as float)
cast(p as integer)
cast(i as boolean)
cast(s as integer)
try_cast(s as integer)
try_cast(s as double)
try_cast(s as decimal(8, 2))
try_cast(s as date)
try_cast(s as boolean)
cast(at as date)
cast(at as time)
cast(day as timestamp)
cast(s as varchar(2))
cast(i as string)
i::bigint + 1
1 + i::bigint
d::int::varchar
'2024-03-01'::date - day
cast('2024-3-1 9:05:00' as timestamp)
cast('2024-03-01T09:05:00.123456789Z' as timestamp)
cast('2024-03-01 09:05:00+02' as timestamp)
cast('2024-03-01 09:05:00+02' as timestamptz)
cast('2024-03-01 00:05:00+02' as date)
cast(at as timestamp with time zone)
cast('2024-02-30' as date)
cast('09:05:01.5' as time)
cast('1e3' as integer)
cast('1.5' as integer)
cast('A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11' as uuid)
cast(null as date)
1e15
1e16
0.0001e0
0.00001e0
cast(0.1 as real)
cast(0.1 as double precision) = 0.1

-- Text
length(s)
char_length(s)
strlen(s)
upper(s)
lcase(s)
s || '!' || i
concat(s, null, i, d)
concat_ws('-', s, null, i)
substring(s, 2)
substring(s, 2, 3)
substring(s from 2 for 3)
substr(s, 0, 3)
substr(s, -3)
substr(s, -3, 2)
substr(s, 4, -2)
substr('Hello', -20, 3)
left(s, 2)
left(s, -2)
right(s, 2)
right(s, -2)
trim(s)
trim(s, 'Hd ')
trim(both 'H' from s)
trim(leading from s)
trim(trailing 'd' from s)
ltrim(s)
rtrim(s, 'dl')
lpad(s, 7, 'xy')
rpad(s, 7, 'xy')
repeat(s, 2)
reverse(s)
replace(s, 'l', 'LL')
replace(s, '', 'x')
translate(s, 'lo,', 'L0')
strpos(s, 'o')
instr(s, '')
position('o' in s)
locate('o', s) => strpos(s, 'o')
contains(s, 'lo')
starts_with(s, 'He')
ends_with(s, 'ld')
split_part(s, 'l', 2)
split_part(s, 'l', -1)
split_part(s, ',', 5)
string_split(s, 'l')[3]
ascii(s)
chr(228)
md5(s)
sha1(s)
sha256(s)
s like 'H%d'
s not like '_ello%'
s ilike 'h%D'
s not ilike '%É%'
s like '%!%' escape '!'
s like null
s similar to 'H.*d'
s not similar to 'H.*'
s ~ 'H.*'
s rlike 'l+o' => regexp_matches(s, 'l+o')
regexp_matches(s, 'world', 'i')
regexp_full_match(s, '\w+, \w+')
regexp_extract(s, '[A-Z]\w+')
regexp_extract(s, '(\w+), (\w+)', 2)
regexp_replace(s, 'l', 'L')
regexp_replace(s, '(l+)o?', '<\1>', 'g')
regexp_replace(s, 'l*', '-', 'g')
regexp_matches('a', '(')

-- Dates and times
day + 1
7 + day
day - 366
day - date '2000-01-01'
day + interval '1' month
day - interval 90 day
day - interval '90' day (3) => day - interval 90 day
day + interval '1 year 2 days'
day + interval 2 weeks
day + interval 3 days
at + interval '-36' hour
at - interval '01:30:00'
at + interval (i % 100) minute
at + interval '1.5' second => at + interval '1.5 seconds'
at + (i % 5) * interval '1' day
at - timestamp '2024-01-01 12:00:00'
at - day
(at - timestamp '2024-01-01') / 5
(at - timestamp '2024-01-01') > interval '40' day
interval '1' month = interval '30' day
interval '1' day * 1.5
-interval '1 month 3 hours'
time '23:30:00' + interval '45' minute
day + time '09:30:00'
extract(year from day)
extract(quarter from day)
extract(month from at)
extract(week from day)
extract(day from at)
extract(dow from day)
extract(isodow from day)
extract(doy from day)
extract(isoyear from day)
extract(century from day)
extract(decade from day)
extract(hour from at)
extract(hour from day)
extract(minute from at)
extract(second from at)
extract(millisecond from at)
extract(microsecond from at)
extract(epoch from at)
extract(epoch from day)
extract(day from at - timestamp '2024-01-01')
extract(hour from at - timestamp '2024-01-01')
epoch(at - timestamp '2024-01-01')
epoch(interval '14 months')
date_part('month', day)
year(day)
month(day)
day(day)
dayofweek(day)
dayofyear(at)
weekofyear(at)
hour(time '09:30:00')
dayname(day)
monthname(at)
date_trunc('year', at)
date_trunc('quarter', at)
date_trunc('month', day)
date_trunc('week', at)
date_trunc('day', at)
date_trunc('hour', at)
date_trunc('minute', at)
date_trunc('second', at)
date_trunc('decade', at)
date_trunc('century', at)
trunc(day, 'month') => date_trunc('month', day)::date
date_diff('day', day, at)
date_diff('week', day, at)
date_diff('week', date '2024-02-25', day)
date_diff('month', day, at)
date_diff('quarter', day, at)
date_diff('year', day, at)
datediff('hour', timestamp '2024-01-01 10:59:00', at)
date_diff('second', day, at)
datediff(at, day) => at::date - day
date_add(day, 3) => day + 3
date_add(at, interval 1 day)
date_sub(day, 3) => day - 3
add_months(day, 12) => (day + interval 12 month)::date
last_day(at)
make_date(2024, 2, i)
make_timestamp(2024, 2, 3, 4, 5, 6.5)
to_timestamp(i)
to_timestamp('2024-02-03 04:05:06') => timestamp '2024-02-03 04:05:06'
to_timestamp('03/02/2024 04:05', 'dd/MM/yyyy HH:mm') => timestamp '2024-02-03 04:05:00'
to_date('20240203', 'yyyyMMdd') => date '2024-02-03'
to_date(at) => at::date
date(at)
epoch_ms(at)
epoch_ms(i)
unix_timestamp(day) => epoch(day)::bigint
from_unixtime(86400) => '1970-01-02 00:00:00'
strftime(at, '%Y-%m-%d %H:%M:%S.%f %g|%y %j %u %a %A %b %B %I%p %-d.%-m. %G-%V %%')
date_format(day, 'yyyy-MM') => strftime(day, '%Y-%m')
strptime('3 Feb 2024 4:05 PM', '%d %b %Y %I:%M %p')
strptime('2024-02', '%Y-%m')
strptime('2024-02-30', '%Y-%m-%d')

-- Lists and structs
numbers[1]
numbers[-1]
numbers[0]
numbers[9]
element_at(numbers, 2) => numbers[2]
len(numbers)
array_length(numbers)
size(numbers) => len(numbers)
list_contains(numbers, 3)
array_to_string(numbers, '+')
array[i, d][2]
array(1, 2)[i] => [1, 2][i]
numbers = array[1, null, 3]
named_struct('a', i, 'b', s)['b'] => s
(named_struct('a', i, 'b', s)).a => i

-- Spellings that are easily misread
at + interval (1.5) second
at + interval (2.7) hour
at + interval '500' millisecond
at + interval 7 microseconds
(i % 9 + 1) || '0'
md5('\xFF'::blob)
