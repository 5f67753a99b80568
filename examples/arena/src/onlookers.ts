// The onlookers are crowds: each colour takes one draw call a mesh, however many wear it.
import { Quaternion } from '@babylonjs/core/Maths/math.vector.js';
import type { LoadSource, SuppleWorld } from 'supple';
import { type CrowdMember, loadCrowd } from 'supple/crowd';
import { around, TIERS } from './arena.js';
import { recolour } from './paint.js';
import type { View } from './view.js';

const COLOURS = [
  { cloth: '#f2b33d', skin: '#c98d5e' },
  { cloth: '#3fb5a3', skin: '#ffcda3' },
  { cloth: '#ef7d8e', skin: '#96603c' },
];
const SEATS_IN_A_TIER = 16;
/** Radians between two seats. */
const SEAT_ANGLE = 0.2;
const CHEER_SECONDS = 2;

export async function loadOnlookers(world: SuppleWorld, file: LoadSource, view: View) {
  const crowds = await Promise.all(COLOURS.map(() => loadCrowd(world, file)));
  for (const [i, crowd] of crowds.entries()) {
    recolour(crowd.meshes, COLOURS[i]);
    view.show(crowd.meshes);
  }
  const members: CrowdMember[] = [];
  for (const [row, { radius, height }] of TIERS.entries()) {
    for (let seat = 0; seat < SEATS_IN_A_TIER; seat++) {
      const angle = Math.PI + SEAT_ANGLE * (seat + (row - SEATS_IN_A_TIER + 0.5) / 2);
      const member = crowds[members.length % crowds.length].add(around(angle, radius, height));
      member.rotationQuaternion.copyFrom(Quaternion.FromEulerAngles(0, angle + Math.PI, 0));
      member.scale = 0.85 + 0.07 * Math.sin(5 * members.length);
      members.push(member);
    }
  }

  // Each at its own time and speed, so that they do not move as one.
  const play = (clip: string) => {
    for (const [i, member] of members.entries()) {
      member.play(clip, { fade: 0.3, time: 0.37 * i, speed: 1 + 0.15 * Math.sin(i) });
    }
  };
  let cheering = 0;
  play('idle');
  return {
    members,
    cheer(): void {
      if (cheering <= 0) play('cheer');
      cheering = CHEER_SECONDS;
    },
    update(seconds: number): void {
      if (cheering <= 0) return;
      cheering -= seconds;
      if (cheering <= 0) play('idle');
    },
  };
}
