// Where each electrode goes on a map of the head from above, with the nose at the top.
// The unit is the radius of the ring through Fpz, T7, Oz and T8; y runs down the page.

export const DISC = 0.39;
export const HALF_WIDTH = 1.6;
export const HEAD_TOP = -1.5;
export const HEAD_BOTTOM = 1.42;
export const BODY_ROW = HEAD_BOTTOM + 0.25;

const SPACING = DISC * 1.04;
const SQUEEZE_BELOW_RING = 0.85;
const OFF_THE_HEAD = 1.5;
const NUDGES = 200;

export const isOnBody = ({ x, y, z }) => Math.hypot(x, y, z) > OFF_THE_HEAD;

/** A Map from each site to its `{ x, y }`. No two discs overlap. */
export function place(electrodes) {
  const onHead = electrodes.filter((electrode) => !isOnBody(electrode)).map(project);
  const onBody = electrodes.filter(isOnBody).sort((one, other) => one.x - other.x);
  for (let nudge = 0; nudge < NUDGES; nudge++) nudgeApart(onHead);
  const inRow = onBody.map(({ site }, index) => ({
    site,
    x: (index - (onBody.length - 1) / 2) * SPACING * 1.2,
    y: BODY_ROW,
  }));
  return new Map([...onHead, ...inRow].map((spot) => [spot.site, spot]));
}

/** Distance from the vertex is kept, so that ears and face lie outside the ring. */
function project({ site, x, y, z }) {
  const rings = Math.atan2(Math.hypot(x, y), z) / (Math.PI / 2);
  const radius = rings <= 1 ? rings : 1 + (rings - 1) * SQUEEZE_BELOW_RING;
  const fromNose = Math.atan2(x, y);
  return { site, x: radius * Math.sin(fromNose), y: -radius * Math.cos(fromNose) };
}

function nudgeApart(spots) {
  const clamp = (value, low, high) => Math.max(low + DISC / 2, Math.min(high - DISC / 2, value));
  for (const spot of spots) {
    for (const other of spots) {
      const [dx, dy] = [spot.x - other.x, spot.y - other.y];
      const overlap = SPACING - Math.hypot(dx, dy);
      if (other === spot || overlap <= 0) continue;
      const away = Math.atan2(dy, dx);
      spot.x += (Math.cos(away) * overlap) / 4;
      spot.y += (Math.sin(away) * overlap) / 4;
    }
    spot.x = clamp(spot.x, -HALF_WIDTH, HALF_WIDTH);
    spot.y = clamp(spot.y, HEAD_TOP, HEAD_BOTTOM);
  }
}
