import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { GLTFLoaderAnimationStartMode } from '@babylonjs/loaders/glTF/glTFFileLoader.js';
import type { Asset } from '../../runtime/babylon/index.js';
import { targetsOf } from '../../runtime/babylon/morph-binding.js';
import { findParts, type Parts } from '../../runtime/babylon/parts.js';
import { RigBinding } from '../../runtime/babylon/rig-binding.js';
import { catmullRom } from '../../shared/algebra/catmull-rom.js';
import { morphWeightsOf } from '../../shared/format/dynamics.js';
import { packGlb, resolveTarget, unpackGlb } from '../../shared/format/glb.js';
import { JointMap } from '../../shared/rig/joint-map.js';
import { Pose } from '../../shared/rig/pose.js';

/** The file with its joints' tracks as the animator made them. Morph weights are left to `showSpline`. */
function withoutDynamics(bytes: Uint8Array, asset: Asset): Uint8Array {
  const glb = unpackGlb(bytes);
  const keepsWeights = (node?: number) =>
    asset.dynamics.meshes.some((mesh) => mesh.node === node && mesh.firstTarget > 0);
  for (const animation of glb.json.animations ?? []) {
    animation.channels = animation.channels.flatMap((channel) => {
      const mark = channel.extras?.supple;
      const target = resolveTarget(channel.target);
      const isRootMotion =
        !asset.dynamics.rig.turns &&
        animation.extras?.supple &&
        target.node === asset.nodes[0] &&
        mark?.original === undefined;
      if (!mark || isRootMotion || (target.path === 'weights' && keepsWeights(target.node))) return [channel];
      return mark.original === undefined ? [] : [{ ...channel, sampler: mark.original }];
    });
  }
  return packGlb(glb);
}

/** z along a spline through the baked shapes at a clip's keys. */
function splineOf(asset: Asset, clip: string): (time: number) => Float64Array {
  const { keys, duration, loop, steps, positions, posed, tracks } = asset.motion(clip);
  if (!posed) return () => new Float64Array(asset.rank);
  const ends = loop && tracks.length === 0 ? [] : loop ? [0] : [0, duration];
  const shapes = [...new Set([...keys, ...ends])]
    .sort((a, b) => a - b)
    .map((time) => {
      const first = Math.round((time / duration) * steps) * asset.rank;
      return { time, values: Float64Array.from(positions.subarray(first, first + asset.rank)) };
    });
  return catmullRom(shapes, loop ? duration : undefined);
}

/** A copy of the model that is not simulated, to compare with: as any glTF viewer plays it, or without Supple at all. */
export class StandIn {
  readonly root: TransformNode;
  private readonly parts: Parts;
  private readonly pose: Pose;
  private readonly jointMap: JointMap | undefined;
  private spline: { clip: string; at(time: number): Float64Array } | undefined;

  static async load(scene: Scene, bytes: Uint8Array, asset: Asset, baked: boolean): Promise<StandIn> {
    const pluginOptions = { gltf: { animationStartMode: GLTFLoaderAnimationStartMode.NONE } };
    const container = await LoadAssetContainerAsync(baked ? bytes : withoutDynamics(bytes, asset), scene, {
      pluginExtension: '.glb',
      pluginOptions,
    });
    container.addAllToScene();
    return new StandIn(container, asset, baked);
  }

  private constructor(
    private readonly container: AssetContainer,
    private readonly asset: Asset,
    readonly baked: boolean,
  ) {
    this.root = container.meshes[0];
    const { rig } = asset.dynamics;
    this.parts = findParts(container);
    this.pose = new Pose(rig, asset.dynamics);
    this.jointMap = rig.turns && new JointMap(rig, rig.turns);
    this.root.setEnabled(false);
    for (const mesh of container.meshes) mesh.alwaysSelectAsActiveMesh = true;
    for (const manager of container.morphTargetManagers) manager.optimizeInfluencers = false;
  }

  show(clip: string, time: number): void {
    const group = this.container.animationGroups.find(({ name }) => name === clip);
    if (group && group.targetedAnimations.length > 0) {
      if (!group.isStarted) group.start().pause();
      group.goToFrame(time * group.targetedAnimations[0].animation.framePerSecond);
    }
    if (!this.baked && this.asset.clips.includes(clip)) this.showSpline(clip, time);
  }

  dispose(): void {
    this.container.dispose();
  }

  private showSpline(clip: string, time: number): void {
    const { asset, meshes, nodes } = this.parts;
    const { dynamics } = asset;
    if (this.spline?.clip !== clip) this.spline = { clip, at: splineOf(asset, clip) };
    const z = this.spline.at(time);
    const weights = morphWeightsOf(dynamics, z, new Float64Array(asset.targets));
    for (const { mesh, firstTarget } of meshes) {
      const targets = targetsOf(mesh.morphTargetManager).slice(firstTarget);
      for (const [k, target] of targets.entries()) target.influence = weights[k];
    }
    if (!this.jointMap) return;
    const { pose } = this;
    pose.sample(asset.motion(clip).tracks, time);
    pose.update();
    new RigBinding(nodes).returnTo([...this.jointMap.solve(pose.bones, z).moveLocals(pose, pose.locals.slice())]);
  }
}
