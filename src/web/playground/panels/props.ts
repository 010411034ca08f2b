import type { Playground } from "../model/playground.ts";
import type { Scene } from "../model/scene.ts";

export interface PanelProps {
  readonly playground: Playground;
}

/** For a panel that follows the timeline. */
export interface SceneProps extends PanelProps {
  readonly scene: Scene;
}
