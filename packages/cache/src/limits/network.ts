import { isIPv6 } from 'node:net';

/** What stands for one client: an IPv4 address, or the /64 of an IPv6 address, since one line gets all of that. */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  // A URL spells each address in one way: lower case, no leading zeros, no dots.
  const canonical = new URL(`http://[${address.split('%')[0]}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  // These two ranges wrap an IPv4 address, so their /64 is the whole of the IPv4 internet.
  if (!/^(?:0:0:0:0:0:ffff|64:ff9b:0:0:0:0):/.test(groups.join(':'))) return `${groups.slice(0, 4).join(':')}::/64`;
  return groups
    .slice(6)
    .map((group) => parseInt(group, 16))
    .flatMap((pair) => [pair >> 8, pair & 255])
    .join('.');
}
