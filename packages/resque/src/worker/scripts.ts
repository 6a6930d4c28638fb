/**
 * Resque's `worker:ID` cannot keep a job safe: it must be JSON, and whoever prunes the worker deletes it. So a process
 * holds the bytes in a hash of its own, `tenon:v1:process:ID`, for as long as it renews its entry in `tenon:v1:leases`.
 * The hash has `worker:W` for each of its workers, and `ticket:W`, `queue:W` and `job:W` for each that is busy.
 */
const PRELUDE = `
local prefix, process = ARGV[1], ARGV[2]
local leases = prefix .. 'tenon:v1:leases'
local function holdOf(id) return prefix .. 'tenon:v1:process:' .. id end
local function deathsOf(job) return prefix .. 'tenon:v1:deaths:' .. redis.sha1hex(job) end
local hold = holdOf(process)
local function heldBy(key, worker)
  return unpack(redis.call('hmget', key, 'ticket:' .. worker, 'queue:' .. worker, 'job:' .. worker))
end`;

/** Puts a process's jobs back at the head of their queues, in their old order, and unregisters its workers. */
const RETIRE = `
local function retire(id, died)
  local key, held, counted = holdOf(id), {}, {}
  for _, field in ipairs(redis.call('hkeys', key)) do
    local worker = field:match('^worker:(.*)')
    if worker then
      local ticket, queue, job = heldBy(key, worker)
      if ticket then held[#held + 1] = { tonumber(ticket), queue, job } end
      redis.call('srem', prefix .. 'workers', worker)
      redis.call('hdel', prefix .. 'workers:heartbeat', worker)
      redis.call('del', prefix .. field, prefix .. field .. ':started',
        prefix .. 'stat:processed:' .. worker, prefix .. 'stat:failed:' .. worker)
    end
  end
  table.sort(held, function(a, b) return a[1] > b[1] end)
  for _, entry in ipairs(held) do
    local _, queue, job = unpack(entry)
    redis.call('sadd', prefix .. 'queues', queue)
    redis.call('lpush', prefix .. 'queue:' .. queue, job)
    if died and not counted[job] then
      counted[job] = true
      redis.call('incr', deathsOf(job))
      redis.call('expire', deathsOf(job), 86400)
    end
  end
  redis.call('del', key)
  redis.call('zrem', leases, id)
  return #held
end`;

/** Given the lease, the heartbeat, the start time and the workers. Returns whether the lease is new, and jobs recovered. */
export const BEAT = `${PRELUDE}${RETIRE}
local time = redis.call('time')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local isNew = redis.call('zadd', leases, now + ARGV[3], process)
for index = 6, #ARGV do
  local worker = ARGV[index]
  redis.call('hset', hold, 'worker:' .. worker, '')
  redis.call('sadd', prefix .. 'workers', worker)
  redis.call('hset', prefix .. 'workers:heartbeat', worker, ARGV[4])
  redis.call('set', prefix .. 'worker:' .. worker .. ':started', ARGV[5])
end
local recovered = 0
for _, dead in ipairs(redis.call('zrangebyscore', leases, '-inf', now, 'limit', 0, 100)) do
  recovered = recovered + retire(dead, true)
end
return { isNew, recovered }`;

export const LEAVE = `${PRELUDE}${RETIRE}
return retire(process, false)`;

/**
 * Given the queues with commas, the first ticket and the idle workers. Returns nothing without a lease.
 * A worker that holds a job gets the same one again: it is idle, so the earlier reply was lost.
 */
export const CLAIM = `${PRELUDE}
if not redis.call('zscore', leases, process) then return false end
local queues, known = {}
local paused = (redis.call('get', prefix .. 'pause-all-workers') or ''):lower():match('^%s*true%s*$')
for name in (paused and '' or ARGV[3]):gmatch('[^,]+') do
  if name:find('*', 1, true) then
    if not known then
      known = redis.call('smembers', prefix .. 'queues')
      table.sort(known)
    end
    local pattern = '^' .. name:gsub('%p', function(mark) return mark == '*' and '.*' or '%' .. mark end) .. '$'
    for _, queue in ipairs(known) do
      if queue:find(pattern) then queues[#queues + 1] = queue end
    end
  else
    queues[#queues + 1] = name
  end
end

local claims, at, problem = {}, 1
for index = 5, #ARGV do
  local worker = ARGV[index]
  local ticket, queue, job = heldBy(hold, worker)
  while not ticket and queues[at] do
    queue = queues[at]
    job = redis.pcall('lpop', prefix .. 'queue:' .. queue)
    if type(job) == 'string' then
      ticket = ARGV[4] + index - 5
      redis.call('hset', hold, 'ticket:' .. worker, ticket, 'queue:' .. worker, queue, 'job:' .. worker, job)
    else
      if job then problem = job.err .. ' (queue ' .. queue .. ')' end
      at = at + 1
    end
  end
  if ticket then
    claims[#claims + 1] = { worker, tonumber(ticket), queue, job, tonumber(redis.call('get', deathsOf(job)) or 0) }
  end
end
if problem and #claims == 0 then return redis.error_reply(problem) end
return claims`;

/** Given a worker, its ticket and its record. Returns whether it still holds the job. */
export const SHOW = `${PRELUDE}
if redis.call('hget', hold, 'ticket:' .. ARGV[3]) ~= ARGV[4] then return 0 end
redis.call('set', prefix .. 'worker:' .. ARGV[3], ARGV[5])
return 1`;

/** Given a worker, its ticket and perhaps a failure. The ticket makes a repeat, or a late call, do nothing. */
export const FINISH = `${PRELUDE}
local worker, failure = ARGV[3], ARGV[5]
local ticket, _, job = heldBy(hold, worker)
if ticket ~= ARGV[4] then return end
if failure then redis.call('rpush', prefix .. 'failed', failure) end
redis.call('hdel', hold, 'ticket:' .. worker, 'queue:' .. worker, 'job:' .. worker)
redis.call('del', prefix .. 'worker:' .. worker, deathsOf(job))
for _, stat in ipairs({ 'stat:processed', failure and 'stat:failed' }) do
  redis.call('incr', prefix .. stat)
  redis.call('incr', prefix .. stat .. ':' .. worker)
end`;
