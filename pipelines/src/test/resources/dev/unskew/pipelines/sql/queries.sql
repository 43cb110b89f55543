-- Each line is run by us and by DuckDB, on the tables of SkewedTables. After "=>" stands DuckDB's spelling, if it differs.

-- One table
select 1 as one, 'a' || 'b', null
select * from e where k = 1 and v > 3
select id, d * v as cost, cost + 1 from e where cost > 20
select e.* exclude (s), upper(s) from e
select `id`, "K" from E => select id, k from e
select id as date, k as value, v as month, s as user, day as timestamp, d as range from e
select distinct k, s from e
select id from e where false
select * from empty_table
select id, k from e order by k desc, id
select id, k from e order by k nulls first, 1 desc limit 7 offset 3
select id from e order by s desc nulls last, d + 1, id limit 5
select id from e order by id offset 190
select k as id from e order by id, e.id
select id from e order by id limit 0
select k, s from e order by all
select distinct k from e order by -k
select count(*) from (select * from e limit 10)
select count(*) from (select k from e where k = 1 limit 10 offset 5)
select sum(id) from (select id from e order by d desc, id limit 10)
select * from (select id, d from e order by d, id) limit 3
select * from (values (1, 'a'), (2.5, null), (null, 'ccc')) t(x, y)
values (1, 2), (3, 4)

-- Grouping
select k, count(*), count(v), sum(v), min(s), max(day), avg(d) from e group by k
select count(*), sum(v), min(d), count(distinct k) from e
select count(*), sum(v), max(s), count(distinct k), count_if(v > 1) from empty_table
select k, count(*) from empty_table group by k
select k % 3 as m, sum(d * v) from e group by m having count(*) > 2 and m is not null
select date_trunc('month', day) as month, upper(s), count(*) from e group by 1, 2
select k + 1, (k + 1) * 2 + sum(v) from e group by k + 1
select k, s, count(*) as n from e group by all having n > 1
select count(*) from e having sum(v) < 0
select k from e group by k order by count(*) desc, k limit 3
select k, count(distinct v), count(distinct s), sum(distinct v), avg(distinct d), count(*) from e group by k
select sum(distinct v) filter (where k = 1), count(*) filter (where v > 3), count(distinct s) filter (where p) from e
select k, var_samp(v), var_pop(d), stddev(f), stddev_pop(v), stddev(distinct v) from e group by k
select k, bool_and(p), bool_or(p), count_if(p), arg_min(s, id), arg_max(d, id), any_value(k) from e group by k
select f, d, count(*) from e group by f, d
select k, max(day::timestamp - timestamp '2024-01-01 10:00:00'), round(epoch(avg(interval (v) hour)), 3) from e group by k
select k, s, sum(v), grouping(k, s), grouping(s) from e group by rollup (k, s)
select k, p, count(*), count(distinct v) from e group by cube (k, p)
select k, s, p, count(*) from e group by p, grouping sets ((k, s), (k), ())
select k, count(*), sum(k) from e group by grouping sets ((k), (k), (), ())
select k, count(*) from empty_table group by rollup (k)
select * from (select k, s, count(*) as n from e group by rollup (k, s)) where k is null
select max(n) from (select k, count(*) as n from e group by k)

-- Joins
select * from e join u using (k)
select * from e left join u using (k)
select * from e right join u using (k)
select k, e.k, u.k, e.id, u.name from e full join u using (k)
select * from e natural join u
select e.id, u.name from e, u where e.k = u.k and u.w > 2
select e.id, u.name, g.label from g, e, u where e.k = u.k and u.w = g.w
select e.id, u.name, g.label from e left join u on e.k = u.k left join g on g.w = u.w
select e.id, u.name, g.label from e left join (u join g on g.w = u.w) on e.k = u.k
select count(*), count(u.k), count(g.w) from e, u right join g on g.w = u.w and u.k > 20
select a.id, b.id from e a join e b on a.k = b.k and a.v = b.v and a.id < b.id
select e.id, u.name from e left join u on e.k = u.k and e.v > u.w
select e.id, u.name from e right join u on e.k = u.k and e.v > u.w
select e.id, u.name from e full join u on e.k = u.k and e.v > u.w + 4
select e.id, u.name from e left join u on e.k = u.k and e.p
select e.id, u.name from e full join u on e.k = u.k and e.p and u.w = 1
select id from e left semi join u on e.k = u.k and e.v > u.w => select id from e semi join u on e.k = u.k and e.v > u.w
select id from e left anti join u on e.k = u.k and e.v > u.w => select id from e anti join u on e.k = u.k and e.v > u.w
select e.id, u.name from e join u on e.k is not distinct from u.k
select e.id, u.name from e full join u on e.k is not distinct from u.k and e.v is not distinct from u.w
select e.id, u.name from e join u on e.k + 1 = u.k * 2 and e.d = u.w
select e.id, u.name from e join u on e.f = u.w
select e.id, g.label from e join g on e.v between g.w and g.w + 1
select e.id, g.label from e full join g on e.v < g.w - 2
select e.id, u.name from e left join u on e.k = u.k or e.v = u.w + 6
select count(*) from e cross join u cross join g
select e.id, u.name from e, u where (e.k = u.k and e.v = 1 and u.w = 2) or (e.k = u.k and e.v = 2 and u.w = 3)
select e.id from e left join u on e.k = u.k where u.k is null
select e.id, x.one from e left join (select k, 1 as one from u) x on e.k = x.k where coalesce(x.one, 0) = 0
select e.id, u.name from e full join u on e.k = u.k where u.w > 1
select * from e left join empty_table n on e.k = n.k and n.v > e.v
select e.id, u.name from e left join u on false

-- Subqueries
select id from e where exists (select 1 from u where u.k = e.k)
select id from e where not exists (select * from u where u.k = e.k and u.w <> e.v)
select id from e where exists (select 1 from empty_table)
select id from e where k in (select k from u where w > 1)
select id from e where k not in (select k from u)
select id from e where k not in (select k from u where k is not null and w > 2)
select id from e where k not in (select k from empty_table)
select id from e where v not in (select w from u where u.k = e.k)
select id from e where (k, v) in (select k, w from u)
select id, k in (select k from u where w = 1), k not in (select k from u), exists (select 1 from u where u.w > e.v) from e
select id from e where p or k in (select k from u where u.w = e.v)
select id, v > all (select w from u where u.k = e.k), v <= any (select w from u), v <> any (select w from g), v = all (select w from empty_table, g) from e
select id from e where d > (select avg(d) from e)
select id from e a where d > (select avg(d) from e b where b.k = a.k)
select id, (select count(*) from u where u.k = e.k) from e
select id, (select count(*) + e.v from u where u.k = e.k and u.w < e.v) from e
select id, (select label from g where g.w = e.v) from e
select id, (select max(w + e.v) from u where u.k = e.k) from e
select id, (select count(*) from u where u.k = e.k having count(*) < 1) from e
select id, (select count(*) from u where u.k = e.k group by u.k) from e
select id, (select sum(w) from u where e.p) from e
select id, (select e.v + 1), (select 2 from g where e.p and w = 1) from e
select id from e where 0 = (select count(*) from u where u.k = e.k)
select id from e where exists (select count(*) from u where u.k = e.k)
select name, (select id from e where e.k = u.k order by d desc, id limit 1) from u
select id from e where exists (select 1 from u where u.k = e.k limit 1)
select id from e where exists (select 1 from u where u.k = e.k and exists (select 1 from g where g.w = u.w and g.w < e.v))
select id, (select count(*) from u where u.w > (select count(*) from g where g.w < e.v and g.w > u.w)) from e
select id, (select count(*) from (select w from u where u.k = e.k union select w from g where g.w < e.v)) from e
select id, (select count(g.w) from u left join g on g.w = u.w and g.w > e.v where u.k = e.k) from e => select id, (select count(*) from u, g where g.w = u.w and g.w > e.v and u.k = e.k) from e
select k, (select max(w) from u where u.k = e.k) + count(*) from e group by k
select k from e group by k having count(*) > (select count(*) from u where u.k = e.k)
select k from e group by k having sum(v) in (select w from u)
select (select max(w) from u where u.k = e.k) as w, sum((select count(*) from g where g.w = e.v)) from e group by 1
select id from e order by (select max(w) from u where u.k = e.k), id
select e.id, u.name from e join u on e.k = u.k and u.w = (select max(w) from g where g.w <= e.v)
select e.id, u.name from e left join u on e.k = u.k and u.w in (select w from g where label <> 'g2')
select id, x.n from e, lateral (select count(*) as n from u where u.k = e.k) x
select id, x.name from e left join lateral (select name from u where u.k = e.k and u.w < e.v) x on true
select id, x.twice from e cross join lateral (select e.v * 2 as twice) x

-- WITH, and sets
with t as (select k, sum(d) as total from e group by k) select k from t where total = (select max(total) from t)
with a as (select * from e where p), b(x) as (select k from a) select x, count(*) from b join a on a.k = b.x group by x
with e as (select k + 1 as k from e) select * from e
with t as (select k, count(*) as n from e group by k order by n desc, k) select * from t limit 2
select k from e union select k from u
select k, s from e union all select w + 0.5, name from u union all select null, null
select k from e intersect select k from u
select k from e except select k from u
select k from e intersect all select k from u
select k, v from e except all select k, w from u
select k from e union select w from u intersect select w from g order by k desc limit 4
(select id from e order by id limit 2) union all (select id from e order by id desc limit 2)
select * from (select k, v from e union all select k, w from u) where v = 2

-- Nested values
select id, place.city, n.place.zip, tags[1], len(tags), scores['a'] from n
select place.city, count(*) from n group by place.city
select place.* from n
select id, tag from n, unnest(tags) as t(tag)
select id, tag from n left join unnest(n.tags) t(tag) on true
select tag, count(*) from n cross join unnest(tags) t(tag) where id > 1 group by tag
select id, unnest(tags) from n
select id, explode(map_keys(scores)) from n => select id, unnest(map_keys(scores)) from n
select * from unnest(array[1, 2, null]) t(x)
select id from n where exists (select 1 from unnest(tags) t(tag) where tag = 'x')
select a.id, b.id from n a join n b on a.tags = b.tags

-- Spellings and names that are easily misread
select id from e anti join u using (k)
select id from e semi join u using (k) where v > 1
select anti.id, w from e as anti join u using (k) => select id, w from e join u using (k)
select k from u union all select '1.5' union all select '007' union all select name from u
select k, count(*) from e group by k union all select 'total', count(*) from e
select a, b, grouping(b), count(*) from (select k a, k b from u) group by rollup (a, b)
select * exclude (a) from (select k a, k b, w from u)
select date '2024-01-31' + i from (select interval 1 month as i union select interval 1 year)
select year(date '2024-01-31') + 1, count(*) from e where false group by all
