// The hero's animations, as functions from a phase between 0 and 1 to a pose.
import { ANKLE_HEIGHT, HIP_HEIGHT, HIP_TO_THIGH, SHIN, SIDES, THIGH, type Triple } from './skeleton.js';

export interface Pose {
  /** Of the hips, in metres. */
  height?: number;
  /** By bone, in degrees. A clip has no track for a bone that it leaves out. */
  angles: Record<string, Triple>;
}

export interface Clip {
  name: string;
  seconds: number;
  poseAt(phase: number): Pose;
}

/** Metres from below the hip, and degrees with the toes down. */
interface Foot {
  forward: number;
  lift: number;
  pitch: number;
}

/** Seconds. The walk and the run share it, so they stay in step when they are blended. */
const CYCLE = 2 / 3;
const DEGREES = 180 / Math.PI;
const PLANTED: Foot = { forward: 0, lift: 0, pitch: 0 };

const wave = (phase: number) => Math.sin(2 * Math.PI * phase);
const ease = (share: number) => share * share * (3 - 2 * share);

/** Eases from key to key. Each is a phase, and then values. */
function keyed(phase: number, keys: number[][]): number[] {
  const next = Math.max(
    1,
    keys.findIndex(([at]) => at >= phase),
  );
  const [from, to] = [keys[next - 1], keys[next]];
  const share = ease((phase - from[0]) / (to[0] - from[0]));
  return from.map((value, i) => value + share * (to[i] - value)).slice(1);
}

/** Two-bone inverse kinematics, by the law of cosines. */
function leg(side: string, height: number, { forward, lift, pitch }: Foot): Pose['angles'] {
  const drop = height - HIP_TO_THIGH - ANKLE_HEIGHT - lift;
  const reach = Math.min(Math.hypot(forward, drop), 0.995 * (THIGH + SHIN));
  const atHip = Math.acos((THIGH ** 2 + reach ** 2 - SHIN ** 2) / (2 * THIGH * reach));
  const atKnee = Math.acos((THIGH ** 2 + SHIN ** 2 - reach ** 2) / (2 * THIGH * SHIN));
  const thigh = -DEGREES * (Math.atan2(forward, drop) + atHip);
  const shin = 180 - DEGREES * atKnee;
  return {
    [`thigh.${side}`]: [thigh, 0, 0],
    [`shin.${side}`]: [shin, 0, 0],
    [`foot.${side}`]: [pitch - thigh - shin, 0, 0],
  };
}

function trunk(lean: number, twist: number): Pose['angles'] {
  return { spine: [lean / 2, twist / 2, 0], chest: [lean / 2, twist / 2, 0], head: [-0.7 * lean, -0.7 * twist, 0] };
}

/** `limbs` gives a side's foot, and its arm's forward swing, spread and bend. */
function wholeBody(
  height: number,
  spine: Pose['angles'],
  limbs: (sign: number) => { foot: Foot; swing: number; spread: number; bend: number },
): Pose {
  const angles = { ...spine };
  for (const { side, sign } of SIDES) {
    const { foot, swing, spread, bend } = limbs(sign);
    Object.assign(angles, leg(side, height, foot));
    angles[`arm.${side}`] = [-swing, 0, sign * spread];
    angles[`forearm.${side}`] = [-bend, 0, 0];
  }
  return { height, angles };
}

/** A foot that is on the ground for the share `stance` of a cycle, and there moves back at the body's `speed`. */
function stride(phase: number, speed: number, stance: number, lift: number): Foot {
  const length = speed * CYCLE * stance;
  if (phase < stance) return { ...PLANTED, forward: length * (0.5 - phase / stance) };
  const share = (phase - stance) / (1 - stance);
  const arc = Math.sin(Math.PI * share);
  return { forward: length * (ease(share) - 0.5), lift: lift * arc, pitch: 300 * lift * arc * (1 - share) };
}

function idle(phase: number): Pose {
  const breath = wave(phase);
  return wholeBody(HIP_HEIGHT - 0.02 + 0.008 * breath, trunk(2 - 2 * breath, 0), (sign) => ({
    foot: { ...PLANTED, forward: 0.04 * sign },
    swing: 0,
    spread: 20 + 2 * breath,
    bend: 35,
  }));
}

function walk(phase: number): Pose {
  const turn = wave(phase + 0.25);
  return wholeBody(HIP_HEIGHT - 0.04 + 0.016 * wave(2 * phase - 0.3), trunk(5, 9 * turn), (sign) => ({
    foot: stride((phase + (1 - sign) / 4) % 1, 1.2, 0.55, 0.08),
    swing: -26 * sign * turn,
    spread: 18,
    bend: 38 - 10 * sign * turn,
  }));
}

function run(phase: number): Pose {
  const turn = wave(phase + 0.33);
  return wholeBody(HIP_HEIGHT - 0.06 - 0.03 * wave(2 * phase - 0.01), trunk(16, 16 * turn), (sign) => ({
    foot: stride((phase + (1 - sign) / 4) % 1, 3.6, 0.26, 0.2),
    swing: -5 - 42 * sign * turn,
    spread: 22,
    bend: 72 - 12 * sign * turn,
  }));
}

/** In the air only: the game's controller does the rising and falling. */
function jump(phase: number): Pose {
  const [tuck, spread] = keyed(phase, [
    [0, 0.1, 30],
    [0.45, 1, 75],
    [1, 0.25, 55],
  ]);
  return wholeBody(HIP_HEIGHT, trunk(10 * tuck, 0), (sign) => ({
    foot: { forward: 0.16 * sign * tuck, lift: (0.17 + 0.04 * sign) * tuck, pitch: 30 * tuck },
    swing: 10,
    spread,
    bend: 40,
  }));
}

function cheer(phase: number): Pose {
  const bounce = wave(phase);
  return wholeBody(HIP_HEIGHT - 0.05 + 0.04 * bounce, trunk(-4 * bounce, 0), () => ({
    foot: PLANTED,
    swing: 0,
    spread: 135 + 12 * bounce,
    bend: 25 - 15 * bounce,
  }));
}

/** A level cut from right to left. It has only the trunk and the sword arm, so the legs go on with another clip. */
function attack(phase: number): Pose {
  const [twist, lean, raise, sweep, bend, wrist] = keyed(phase, [
    [0, 0, 3, 20, 0, 40, 0],
    [0.28, -45, -4, 100, -70, 70, 20],
    [0.52, 45, 12, 104, 35, 10, 55],
    [0.68, 50, 10, 92, 42, 20, 45],
    [1, 0, 3, 20, 0, 40, 0],
  ]);
  return {
    angles: {
      ...trunk(lean, twist),
      'arm.R': [-raise, sweep, -18],
      'forearm.R': [-bend, 0, 0],
      'hand.R': [wrist, 0, 0],
    },
  };
}

export const CLIPS: Clip[] = [
  { name: 'idle', seconds: 2, poseAt: idle },
  { name: 'walk', seconds: CYCLE, poseAt: walk },
  { name: 'run', seconds: CYCLE, poseAt: run },
  { name: 'jump', seconds: 0.7, poseAt: jump },
  { name: 'attack', seconds: 0.5, poseAt: attack },
  { name: 'cheer', seconds: 0.6, poseAt: cheer },
];
