// The SIMD kernel's rig against its twin in double precision, which the baker and machines without SIMD use.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PlainSolver } from '../../runtime/core/body/rig-solver.ts';
import { bakedColumn, bakedCorpus, bakedFigure, bakedRiggedColumn } from '../fixtures/baked.js';
import { describeCorpus } from '../fixtures/files.js';
import { FRAME, lone } from '../fixtures/motion.js';

const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((n) => n / 1000);
const vector = (most) => fc.tuple(...Array(3).fill(between(-most, most)));
const gap = (a, b) => Math.max(0, ...a.map((value, i) => Math.abs(value - b[i])));

function matchesTwin(name, baked) {
  test(`on ${name}: bones and probes within 0.02% of size, and forces within 0.1%`, async () => {
    const { asset } = await baked();
    const { body, simulation } = await lone(asset);
    const { state } = body;
    const { solver, workspace } = state.shared;
    const twin = new PlainSolver(state.tables, workspace);
    expect(solver.constructor.name).toContain('KernelSolver');
    const both = (read) => [read(solver), read(twin)];
    const bonesOf = (locals) => {
      const pose = state.tables.createPose();
      pose.locals.set(locals);
      pose.update();
      return pose.bones;
    };
    const { centre, size, rig } = asset.dynamics;
    const scenario = fc.record({
      clip: fc.constantFrom(...asset.clips.slice(0, 12)),
      time: between(0, 2),
      place: vector(0.3),
      way: vector(1).filter((way) => way.some(Boolean)),
      frames: fc.integer({ min: 1, max: 15 }),
      // What a game may do to one node.
      scale: fc.constantFrom(undefined, undefined, 1.1, -1),
      point: vector(0.6),
    });
    fc.assert(
      fc.property(scenario, ({ clip, time, place, way, frames, scale, point }) => {
        body.reset();
        state.unplanned?.releasePose();
        body.play(clip, { time });
        const at = place.map((share, axis) => centre[axis] + share * size);
        body.hit(at, way, { strength: 2 });
        for (let i = 0; i < frames; i++) simulation.advance(FRAME);
        if (scale && rig.nodes.length > 0) {
          body.setPose(state.readLocals(workspace.pose).map((value, i) => (i === 7 ? scale * value : value)));
          simulation.advance(FRAME);
        }
        expect(body.deviation).toBeGreaterThan(0);
        const matrices = both((it) => it.readMatrices(state, new Float32Array(16 * rig.bones.length), 0));
        const locals = both((it) => bonesOf(it.readLocals(state, new Float64Array(10 * rig.nodes.length))));
        const probes = both((it) => it.readProbes(state, workspace.probes.slice()));
        const [pose, z] = [
          state.readPose(state.tables.createPose()),
          state.readDeviation(new Float64Array(asset.rank)),
        ];
        const gauges = both((it) => (rig.turns ? it.placeGauges(pose, z, rig.turns.gauges.positions.slice()) : []));
        const moves = both((it) => it.moveProbes(pose, z, workspace.probes.slice()));
        for (const pair of [matrices, locals, probes, gauges, moves]) expect(gap(...pair)).toBeLessThan(2e-4);
        for (const where of [Float64Array.from(point), frames]) {
          const forces = both((it) => it.reduce(state, where, Float64Array.from(way), new Float64Array(asset.rank)));
          expect(gap(...forces)).toBeLessThan(1e-3 * Math.max(1, ...forces[1].map(Math.abs)));
        }
      }),
      { seed: 5, numRuns: 150 },
    );
  });
}

describe('the kernel poses and pushes as its twin does', () => {
  matchesTwin('a figure', bakedFigure);
  matchesTwin('a keyed column', bakedColumn);
  matchesTwin('a rigged column', bakedRiggedColumn);
});

describeCorpus('the kernel poses and pushes real characters as its twin does', () => {
  for (const name of ['Fox.glb', 'robot.glb']) matchesTwin(name, () => bakedCorpus(name));
});
