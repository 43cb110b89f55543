-- One query on each line. After " => " comes DuckDB's spelling, where that is another.
-- Ranking
select id, row_number() over w, rank() over (partition by k order by t), dense_rank() over (partition by k order by t desc nulls first) from c window w as (partition by k order by t, id)
select id, percent_rank() over w, cume_dist() over w, ntile(7) over (w rows 1 preceding) from c window w as (partition by k order by x desc, id)
select id, rank() over (order by s, t), dense_rank() over (order by x), ntile(1000) over (order by id) from c
select k, row_number() over (partition by k), count(*) over (partition by k) from c
select row_number() over (), rank() over (), dense_rank() over (), cume_dist() over () from c
select k, v, row_number() over w, sum(v) over (w rows between 2 preceding and 1 following), lag(v, 3) over w from c window w as (partition by k order by v)
select v, row_number() over w, sum(v) over (w rows unbounded preceding), lead(v) over w, ntile(4) over w from c window w as (order by v)
select k, s, rank() over (partition by k order by s) from empty_table
select id, lag(v) over (partition by k order by id), rank() over (partition by k), cume_dist() over (partition by k), sum(v) over (partition by k) from c
-- Other rows' values
select id, lag(s) over w, lead(s, 2, 'none') over w, lag(v, 20, id) over w, lead(v, -1) over w, lag(v, 0) over w, lag(v, null) over w from c window w as (partition by k order by id)
select id, lag(v ignore nulls) over w, lead(v, 12 ignore nulls) over w, last_value(v ignore nulls) over w, first_value(v respect nulls) over w from c window w as (partition by k order by id)
select id, lag(v) ignore nulls over w, last_value(v, true) over w, first(s) over w from c window w as (order by id) => select id, lag(v ignore nulls) over w, last_value(v ignore nulls) over w, first_value(s) over w from c window w as (order by id)
select id, nth_value(v, 3) over w, nth_value(v, 2 ignore nulls) over w, last_value(s) over w from c window w as (partition by k order by id rows between 30 preceding and 25 preceding)
select id, last_value(id) over w, nth_value(id, 40) over w from c window w as (partition by k order by id rows between unbounded preceding and unbounded following)
select id, lag(place) over w, lead(tags) over w, first_value(scores['a']) over w from n window w as (order by id)
-- Frames
select id, sum(v) over w, count(v) over w, avg(d) over w, min(s) over w, max(x) over w from c window w as (partition by k order by t)
select id, sum(d) over w, min(d) over w, count(*) over w from c window w as (partition by k order by id rows between 50 preceding and 3 following)
select id, sum(v) over w, max(s) over w from c window w as (order by id desc rows between 5 following and unbounded following)
select id, sum(v) over w, count(*) over w from c window w as (order by id rows between 2 preceding and 7 preceding) => select id, null, 0 from c
select id, sum(v) over w, min(id) over w from c window w as (partition by k order by t range between 3 preceding and 1 following)
select id, sum(v) over w, max(id) over w from c window w as (partition by k order by t desc nulls first range between current row and 4 following)
select id, count(*) over (order by x range between 0.5 preceding and current row), count(*) over (order by d range between 1 following and 2.5 following), count(*) over (order by t range 1.5 preceding) from c
select id, sum(v) over (partition by k order by seen range between interval 2 day preceding and interval '6 hours' following) from c
select id, count(*) over w, rank() over (partition by k order by day) from e window w as (partition by k order by day range between interval 1 month preceding and interval 3 day preceding)
select id, count(*) over (order by seen range interval 1 month preceding) from c where seen is not null => select id, (select count(*) from c b where b.seen between a.seen - interval 1 month and a.seen) from c a where seen is not null
select id, sum(v) over (order by id rows between 9223372036854775807 preceding and 9223372036854775807 following) from c => select id, sum(v) over () from c
-- Every aggregate
select id, var_samp(v) over w, stddev_pop(d) over w, bool_and(v > 0) over w, arg_max(s, id) over w, count_if(v > 3) over w, sum(v) filter (where s = 'a') over w from c window w as (partition by k order by id rows 9 preceding)
select id, count(distinct v) over w, sum(distinct d) over w, max(distinct v) over w from c window w as (partition by k order by t)
select id, count(distinct v) over w, avg(distinct v) filter (where id % 2 = 0) over w from c window w as (partition by k order by id rows unbounded preceding)
select id, count(distinct s) over w, sum(distinct v) over w from c window w as (partition by k order by t range between 2 preceding and 2 following)
select id, median(v) over w, quantile_disc(s, 0.3) over w, quantile_cont(d, 0.9) over w from c window w as (partition by k order by id rows between 12 preceding and current row)
select id, median(v) over (partition by k order by t), count(distinct v) over (order by id rows between current row and unbounded following) from c
select id, d / sum(d) over (partition by k), median(v) over (partition by k), count(distinct s) over (), max(id) over (partition by s, x) from c
select id, approx_count_distinct(v) over w, approx_quantile(v, 0.5) over w from c window w as (order by id rows 5 preceding) => select id, count(distinct v) over w, quantile_disc(v, 0.5) over w from c window w as (order by id rows 5 preceding)
-- Among other clauses
select k, sum(v), rank() over (order by sum(v) desc, k), sum(sum(v)) over (), sum(count(*)) over w from c group by k having count(*) > 2 window w as (order by max(id))
select k, s, count(*), rank() over (partition by grouping(s) order by count(*) desc) from c group by rollup (k, s)
select distinct k, max(v) over (partition by k order by id rows between unbounded preceding and unbounded following) from c
select id from c order by row_number() over (partition by k order by id desc), k limit 20
select id, v - lag(v) over (order by id) as step from c qualify step > 3 and rank() over (order by t) > 10
select * from (select id, k, sum(v) over (partition by k order by id) as total from c) where k = 1 and id > 100
select id from (select id, rank() over (order by t) from c)
select k, visit, count(*) from (select k, sum(case when gap > 3 then 1 else 0 end) over (partition by k order by id) as visit from (select *, id - lag(id) over (partition by k order by id) as gap from c)) group by all
select name, (select max(n) from (select rank() over (order by t) as n from c where c.k = u.k)) from u
select name, (select max(n) from (select median(v) over (partition by s) + w as n from c where c.k <= u.k)) from u
select name, sum(v) over (partition by name order by id) from c join u using (k)
select id, row_number() over (), lag(v) over (), sum(v) over (rows (2) preceding), rank() over () from (select * from c order by t desc, id)
select t, count(distinct id) over w = count(*) over w, count(distinct id) over w = row_number() over w from c window w as (order by t rows unbounded preceding) => select t, true, true from c
select t, count(distinct id) over (order by t rows unbounded preceding) from c => select t, row_number() over (order by t) from c
-- Top N
select * from c qualify row_number() over (partition by k order by seen desc, id) <= 3
select * from (select id, rank() over (partition by k order by t) as place from c) where place < 4
select id, dense_rank() over (partition by k, s order by t desc) as place from c qualify place in (1, 3)
select id, row_number() over w as n, lag(v) over w, sum(v) over w from c window w as (partition by k order by t, id) qualify n = 2
select k from c qualify row_number() over (partition by k) = 1
select id from c qualify row_number() over (order by id) < 1
select name, id from u, lateral (select id from c where c.k = u.k order by id desc limit 3 offset 1)
-- Percentiles
select k, median(v), median(d), median(s), median(seen), count(*), sum(v) from c group by k
select percentile_cont(0.25) within group (order by v), percentile_disc(0.9) within group (order by v desc), percentile_cont(0.33) within group (order by d desc), percentile_disc(0) within group (order by s), percentile_disc(1) within group (order by x) from c
select s, quantile_cont(t, [0.1, 0.5, 0.99]), quantile_disc(d, [0.07, 0.5]) filter (where v > 6) from c group by rollup (s)
select k, percentile(f, 0.4), median(day), median(day - date '2024-01-01') from e group by k => select k, quantile_cont(f, 0.4), median(day), median(day - date '2024-01-01') from e group by k
select median(v), count(*) from empty_table
select percentile_disc(0) within group (order by id desc) from c => select max(id) from c
select median(total) from (select sum(v) as total from c group by k)
select name, (select median(v) from c where c.k = u.k) from u
select k, approx_count_distinct(d), approx_percentile(v, 0.5), percentile_approx(s, 0.5, 100) from c group by k => select k, count(distinct d), quantile_disc(v, 0.5), quantile_disc(s, 0.5) from c group by k
select round(approx_quantile(x, 0), 2), round(approx_quantile(x, 1), 2) from c => select -1.5, 1
-- As-of joins
select id, tier from c asof join p match_condition c.t >= p.since on c.k = p.k => select id, tier from c asof join p on c.t >= p.since and c.k = p.k
select c.*, p.* from c left asof join p match_condition (c.t > p.since) on c.k = p.k => select c.*, p.* from c asof left join p on c.t > p.since and c.k = p.k
select id, tier from c asof left outer join p on c.k = p.k and p.since >= c.t where v > 2 and (tier is null or tier <> 't3')
select id, tier, label from c asof join p on c.t < p.since and c.k = p.k join g on g.w = c.v
select id, tier from c asof left join (select * from p where k = 1) p on c.d >= p.since
select * from (select id, k, t as since from c) asof join p using (k, since) => select id, c.k, t, until, tier from c asof join p on c.k = p.k and t >= since
-- DuckDB's as-of join matches no null key, even here.
select id, tier from c asof left join p on c.k is not distinct from p.k and c.t >= p.since => select id, (select tier from p where c.k is not distinct from p.k and c.t >= p.since order by since desc limit 1) from c
select count(*) from c asof left join empty_table e on c.k = e.k and c.v <= e.v
-- Range joins
select id, tier, since from c join p on c.k = p.k and c.t between p.since and p.until
select id, since from c left join p on c.k = p.k and p.since < c.t and (c.t < p.until or p.until is null) and c.v <> p.until
select id, since, p.k from p left join c on c.k = p.k and c.d >= p.since and c.d < p.until
select id from c where exists (select 1 from p where c.t >= p.since and c.t < p.until and p.k = c.k)
select id from c where not exists (select 1 from p where c.t > p.since and c.t <= p.until and p.k = c.v)
select * from p where not exists (select 1 from c where c.k = p.k and c.t between p.since and p.until and c.v = 3)
select a.id, count(*) from c a join c b on b.seen between a.seen - interval 1 day and a.seen group by 1
select id, since from c full join p on c.k = p.k and c.t between p.since and p.until
