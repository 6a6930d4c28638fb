// What BullMQ has no command for. KEYS[1] is the prefix of a queue's keys, or of all queues.

const TAKE_UNSTARTED = `
local base, id = KEYS[1], ARGV[1]
local job = base .. id
local taken = redis.call('ZREM', base .. 'prioritized', id) + redis.call('ZREM', base .. 'delayed', id)
  + redis.call('LREM', base .. 'wait', 1, id) > 0`;

/** Arguments: id, token, notes, attempts. */
export const ANNOTATE = `
local job = KEYS[1] .. ARGV[1]
if redis.call('GET', job .. ':lock') ~= ARGV[2] then return 0 end
redis.call('HSET', job, 'progress', ARGV[3], 'ats', ARGV[4])
return 1`;

/** Arguments: id, data, score among the delayed. */
export const REPLACE = `${TAKE_UNSTARTED}
if not taken then return 0 end
redis.call('HSET', job, 'data', ARGV[2], 'ats', 0)
redis.call('HDEL', job, 'progress')
redis.call('DEL', base .. 'dn:' .. redis.call('HGET', job, 'deid'))
redis.call('ZADD', base .. 'delayed', ARGV[3], id)
redis.call('ZADD', base .. 'marker', 0, '0')
return 1`;

/** Arguments: id, token. */
export const SEIZE = `${TAKE_UNSTARTED}
if not taken and redis.call('LREM', base .. 'active', 1, id) == 0 then return 0 end
redis.call('LPUSH', base .. 'active', id)
redis.call('SET', job .. ':lock', ARGV[2], 'PX', 10000)
redis.call('HSET', job, 'failedReason', 'cancelled')
return 1`;

/** Arguments: queue, now. */
export const REGISTER = `
redis.call('ZADD', KEYS[1] .. 'queues', ARGV[2], ARGV[1])
redis.call('ZADD', KEYS[1] .. 'busy', ARGV[2], ARGV[1])`;

/** Arguments: prefix of names, and the time before which an idle queue is dropped from the list. */
export const BUSY_QUEUES = `
local list, busy = KEYS[1] .. 'busy', {}
for _, name in ipairs(redis.call('ZRANGE', list, 0, -1)) do
  if string.sub(name, 1, #ARGV[1]) == ARGV[1] then
    local base = KEYS[1] .. name .. ':'
    if redis.call('EXISTS', base .. 'wait', base .. 'prioritized', base .. 'delayed', base .. 'active') > 0 then
      busy[#busy + 1] = name
    elseif tonumber(redis.call('ZSCORE', list, name)) < tonumber(ARGV[2]) then
      redis.call('ZREM', list, name)
    end
  end
end
return busy`;

/** Arguments: the highest score that is due, and the time before which an empty queue is dropped from the lists. */
export const COUNTS = `
local list, rows = KEYS[1] .. 'queues', {}
for _, name in ipairs(redis.call('ZRANGE', list, 0, -1)) do
  local base = KEYS[1] .. name .. ':'
  local function size(set) return redis.call('ZCARD', base .. set) end
  local due = redis.call('ZCOUNT', base .. 'delayed', 0, ARGV[1])
  local row = { name, redis.call('HEXISTS', base .. 'meta', 'paused'),
    redis.call('LLEN', base .. 'wait') + size('prioritized') + due, size('delayed') - due,
    redis.call('LLEN', base .. 'active'), size('completed'), size('failed'), size('cancelled') }
  if math.max(unpack(row, 2)) > 0 then
    rows[#rows + 1] = row
  elseif tonumber(redis.call('ZSCORE', list, name)) < tonumber(ARGV[2]) then
    redis.call('ZREM', list, name)
    redis.call('ZREM', KEYS[1] .. 'busy', name)
    redis.call('DEL', base .. 'events')
  end
end
return rows`;

/** Arguments: key, value, expiry, now. The value lives in a key of its own, and the index finds it by prefix. */
export const BOARD_SET = `
redis.call('SET', KEYS[1] .. ':' .. ARGV[1], ARGV[2], 'PX', ARGV[3])
redis.call('ZADD', KEYS[1], ARGV[4] + ARGV[3], ARGV[1])
redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, ARGV[4] - 60000)`;

/** Arguments: set, the time before which jobs go, how many stay at most, how many go at most. */
export const PRUNE = `
local set = KEYS[1] .. ARGV[1]
local excess = math.max(redis.call('ZCOUNT', set, 0, ARGV[2]), redis.call('ZCARD', set) - ARGV[3])
local count = math.min(excess, tonumber(ARGV[4]))
if count == 0 then return 0 end
for _, id in ipairs(redis.call('ZRANGE', set, 0, count - 1)) do redis.call('DEL', KEYS[1] .. id) end
return redis.call('ZREMRANGEBYRANK', set, 0, count - 1)`;
