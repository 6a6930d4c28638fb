/** The format of the keys and entries. */
export const VERSION = 1;

/**
 * KEYS: the head (a hash) and the stream. ARGV: how long entries are kept, in milliseconds.
 * An entry's id is `epoch-sequence`. The epoch is the time when the log began, so a new log sorts after the old one.
 */
const PRELUDE = `
local head, stream, age = KEYS[1], KEYS[2], tonumber(ARGV[1])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function serverRun()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and string.match(info, 'run_id:(%w+)') or ''
end
local function begin()
  local epoch = time[1] .. string.format('%06d', time[2])
  redis.call('DEL', stream)
  redis.call('HSET', head, 'version', ${VERSION}, 'epoch', epoch, 'sequence', 0, 'size', 0, 'run', serverRun())
  return epoch
end
local function sizeOf(body) return #body + 100 end
local function dropOldest(unlessAfter)
  local oldest = redis.call('XRANGE', stream, '-', '+', 'COUNT', 1)[1]
  if not oldest or tonumber(oldest[2][4]) > unlessAfter then return nil end
  redis.call('XTRIM', stream, 'MAXLEN', redis.call('XLEN', stream) - 1)
  return redis.call('HINCRBY', head, 'size', -sizeOf(oldest[2][6]))
end
local function renew()
  redis.call('PEXPIRE', head, ARGV[1])
  redis.call('PEXPIRE', stream, ARGV[1])
end

local version, epoch = unpack(redis.call('HMGET', head, 'version', 'epoch'))
if version and version ~= '${VERSION}' then
  return redis.error_reply('ERR ' .. head .. ' has format ' .. version ..
    ', and this release knows only format ${VERSION}. Upgrade Tenon, or set another CHANNELS_NAMESPACE.')
end
epoch = epoch or begin()
if redis.call('EXISTS', stream) == 0 then redis.call('HSET', head, 'size', 0) end
`;

/** ARGV: age, size limit, entry. Returns the epoch and the entry's sequence number. */
export const APPEND = `${PRELUDE}
local sequence = redis.call('HINCRBY', head, 'sequence', 1)
redis.call('XADD', stream, string.format('%s-%d', epoch, sequence), 'version', ${VERSION}, 'at', now, 'entry', ARGV[3])
local size = redis.call('HINCRBY', head, 'size', sizeOf(ARGV[3]))
while size > tonumber(ARGV[2]) and redis.call('XLEN', stream) > 1 do size = dropOldest(math.huge) end
renew()
return { epoch, sequence }`;

/**
 * ARGV: age. Drops old entries, and returns the epoch, the last sequence number, how many entries are kept, and the time.
 * A restarted server or a promoted replica may lack the last entries and would reuse their ids, so it starts a new epoch.
 */
export const INSPECT = `${PRELUDE}
if redis.call('HGET', head, 'run') ~= serverRun() then epoch = begin() end
for _ = 1, 1000 do if not dropOldest(now - age) then break end end
renew()
return { epoch, tonumber(redis.call('HGET', head, 'sequence')), redis.call('XLEN', stream), now }`;

/**
 * KEYS: the set of shares, and this node's share (a hash). ARGV: lease, 'all' or 'changes', then channels and counts.
 * Returns 0 if there is no share to apply changes to.
 */
export const REPORT = `
local shares, share = KEYS[1], KEYS[2]
if ARGV[2] == 'all' then
  redis.call('DEL', share)
  for _, other in ipairs(redis.call('SMEMBERS', shares)) do
    if redis.call('EXISTS', other) == 0 then redis.call('SREM', shares, other) end
  end
elseif redis.call('EXISTS', share) == 0 then
  return 0
end
redis.call('HSET', share, 'version', ${VERSION})
for i = 3, #ARGV, 2 do
  if ARGV[i + 1] == '0' then redis.call('HDEL', share, '#' .. ARGV[i])
  else redis.call('HSET', share, '#' .. ARGV[i], ARGV[i + 1]) end
end
redis.call('SADD', shares, share)
redis.call('PEXPIRE', share, ARGV[1])
redis.call('PEXPIRE', shares, ARGV[1])
return 1`;

/** KEYS: as for REPORT. ARGV: a channel. Returns its subscribers on the other nodes. */
export const COUNT = `
local total = 0
for _, share in ipairs(redis.call('SMEMBERS', KEYS[1])) do
  if share ~= KEYS[2] then total = total + (redis.call('HGET', share, '#' .. ARGV[1]) or 0) end
end
return total`;
