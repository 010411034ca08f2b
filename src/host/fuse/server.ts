// Answers FUSE requests from a booted kernel: bytes in, bytes out. It knows nothing of the device they travel by.

import { randomInt } from "node:crypto";
import { MAX_NAME_BYTES } from "../../fs/directories/names.ts";
import { concatBytes, encodeUtf8 } from "../../hal/bytes.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { RememberedAttributes, StoredAttributes } from "./attribute-store.ts";
import { type Node, NodeTable } from "./nodes.ts";
import { type Entry, type NewNode, Operations } from "./operations.ts";
import {
  encodeEntry,
  encodeInvalidation,
  encodeListing,
  encodeOpened,
  encodePrune,
  encodeStatus,
  encodeUsage,
  encodeWritten,
  negotiate,
  OPCODE,
  type Owner,
  PERMISSION_BITS,
  Refusal,
  Request,
  readChanges,
  readTransfer,
  typeIn,
} from "./protocol.ts";

export interface ServerOptions {
  /** The user who mounts, and owns the files that have no other owner. */
  readonly mounter: Owner;
  /** Puts every change so far on the simulated disk, and that on the host's. */
  sync(): void;
  /** Does that for the last time, and leaves the disk clean. */
  halt(): void;
  /** Throws if changes could no longer reach the user's file. */
  checkImage(): void;
  /** Told of damage, once for each message: the program that met it gets a bare EIO. */
  report(message: string): void;
  /** Told once how to get what a version 1 disk lacks. */
  advise(message: string): void;
}

/**
 * What must happen before a request can be answered well. "backlog" is the reading of the requests that wait: Linux
 * does not wait for us when a file is closed or forgotten, so its sectors may come free only then.
 */
export type Wait = "backlog" | { readonly writeBackOf: number };

type Send = (message: Uint8Array) => void;

const NOTHING = new Uint8Array();
const UNANSWERED: readonly number[] = [OPCODE.forget, OPCODE.batchForget, OPCODE.interrupt];
const UPGRADE = 'to store them, unmount the disk and run "nachos upgrade --unix"';
const NO_LINKS = `links and special files are refused on a version 1 disk; ${UPGRADE}`;
const NO_ATTRIBUTES = `modes, owners and times last only for this mount on a version 1 disk; ${UPGRADE}`;

export class Server {
  /** How many requests may have changed the disk. */
  changes = 0;
  /** Linux has unmounted the disk, and waited for it to halt. */
  hasHalted = false;
  /** At the end of the mount, the disk could not take what a mapping held. */
  hasLostStores = false;
  private isEnding = false;
  private readonly nodes: NodeTable;
  private readonly operations: Operations;
  private readonly said = new Set<string>();
  /** Every mount numbers its nodes from 1, so this is what tells them from an earlier mount's. */
  private readonly generation = randomInt(1, 2 ** 32);

  constructor(
    private readonly kernel: Kernel,
    private readonly options: ServerOptions,
  ) {
    const { fileSystem, volume } = kernel;
    const attributes = volume.layout.unix
      ? new StoredAttributes(fileSystem, options.mounter)
      : new RememberedAttributes(options.mounter, () => this.sayOnce("advise", NO_ATTRIBUTES));
    this.nodes = new NodeTable(kernel.run(fileSystem.stat("/")), !volume.layout.unix);
    this.operations = new Operations(fileSystem, this.nodes, attributes);
  }

  /**
   * Sends the reply, if the request takes one; or, if it `mayWait`, may return what to wait for before asking again.
   * Whatever stops the machine is answered with EIO, and then thrown.
   */
  answer(bytes: Uint8Array, send: Send, mayWait: boolean = false): Wait | undefined {
    const request = new Request(bytes);
    const wait = mayWait ? this.waitBefore(request.opcode, bytes) : undefined;
    if (wait) return wait;
    let reply: Uint8Array;
    try {
      reply = request.reply(this.perform(request, send));
    } catch (error) {
      const isExpected = error instanceof FsError || error instanceof Refusal;
      if (isExpected && error.code === "ENOSPC" && mayWait && this.operations.keptCount > 0) return "backlog";
      if (!UNANSWERED.includes(request.opcode)) send(request.refuse(isExpected ? this.errnoOf(error) : "EIO"));
      if (!isExpected) throw error;
      if (request.opcode === OPCODE.write && readTransfer(new Request(bytes)).isForPageCache) this.lostStores(error);
      return undefined;
    }
    if (!UNANSWERED.includes(request.opcode)) send(reply);
    this.prune(send);
    return undefined;
  }

  /** Returns the ids of the nodes whose mappings must be written back. No page is mapped again after that. */
  beginEnding(): number[] {
    this.isEnding = true;
    return this.operations.mappedNodes.map(({ id }) => id);
  }

  /** A sync that nobody asked for. If the disk has refused changes, there is nobody to fail but the user to tell. */
  sync(): void {
    try {
      this.options.sync();
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      this.sayOnce("report", error.message);
    }
  }

  private prune(send: Send): void {
    const surplus = this.nodes.surplus();
    if (surplus.length > 0) send(encodePrune(surplus));
  }

  private waitBefore(opcode: number, bytes: Uint8Array): Wait | undefined {
    if (opcode === OPCODE.statfs && this.operations.keptCount > 0) return "backlog";
    if (opcode !== OPCODE.setattr) return undefined;
    // Stores made before a time is set must not arrive after it. During a truncation Linux holds them back.
    const request = new Request(bytes);
    const { mtimeNs, size } = readChanges(request);
    if (mtimeNs === undefined || size !== undefined) return undefined;
    const isMapped = this.operations.mappedNodes.some(({ id }) => id === request.nodeId);
    return isMapped ? { writeBackOf: request.nodeId } : undefined;
  }

  private perform(request: Request, send: Send): Uint8Array {
    switch (request.opcode) {
      case OPCODE.init:
        return negotiate(request);
      // Requests are served in turn, so the one to interrupt has had its answer.
      case OPCODE.interrupt:
        return NOTHING;
      case OPCODE.forget:
        return this.forget(request.nodeId, request.uint64());
      case OPCODE.batchForget: {
        const count = request.uint32();
        request.skip(4);
        for (let done = 0; done < count; done++) this.forget(request.uint64(), request.uint64());
        return NOTHING;
      }
      case OPCODE.statfs:
        return encodeUsage(this.kernel.run(this.kernel.fileSystem.usage()), MAX_NAME_BYTES);
      case OPCODE.syncfs:
        this.options.sync();
        return NOTHING;
      case OPCODE.destroy:
        this.hasHalted = true;
        this.options.halt();
        return NOTHING;
      case OPCODE.release:
        this.kernel.run(this.operations.close(request.uint64()));
        return NOTHING;
      case OPCODE.releasedir:
        this.operations.closeDirectory(request.uint64());
        return NOTHING;
      default:
        return this.performOnNode(request, this.nodes.get(request.nodeId), send);
    }
  }

  private performOnNode(request: Request, node: Node, send: Send): Uint8Array {
    const { kernel, operations } = this;
    switch (request.opcode) {
      case OPCODE.lookup:
        return this.encode(kernel.run(operations.lookUp(node, request.name("ENOENT"))));
      case OPCODE.getattr:
        return encodeStatus(kernel.run(operations.status(node)));
      case OPCODE.setattr:
        return encodeStatus(this.change(operations.change(node, readChanges(request))));
      case OPCODE.readlink:
        return encodeUtf8(kernel.run(operations.readLink(node)));
      // Linux asks only where it does not enforce modes. Even there it refuses to run a file with no execute bit.
      case OPCODE.access: {
        const asksToRun = node.type === "file" && request.uint32() & 1;
        if (asksToRun && !(kernel.run(operations.status(node)).mode & 0o111)) throw new Refusal("EACCES");
        return NOTHING;
      }
      case OPCODE.open:
        return encodeOpened(kernel.run(operations.open(node)), "file");
      case OPCODE.read: {
        const { handle, position, count, isForPageCache } = readTransfer(request);
        if (isForPageCache && this.isEnding) throw new Refusal("ENOTCONN");
        node.wasMapped ||= isForPageCache;
        return kernel.run(operations.read(handle, position, count));
      }
      case OPCODE.write: {
        const { handle, position, count, dropsSetId } = readTransfer(request);
        if (dropsSetId && this.change(operations.dropSetIdBits(node))) send(encodeInvalidation(node.id, "attributes"));
        return encodeWritten(this.change(operations.write(node, handle, position, request.data(count))));
      }
      case OPCODE.fsync:
      case OPCODE.fsyncdir:
        this.options.sync();
        node.wasSynced = true;
        return NOTHING;
      case OPCODE.opendir:
        return encodeOpened(operations.openDirectory(), "directory");
      case OPCODE.readdir: {
        const [handle, start, room] = [request.uint64(), request.uint64(), request.uint32()];
        return encodeListing(kernel.run(operations.listing(node, handle, start)), start, room);
      }
      default:
        return this.changeNames(request, node);
    }
  }

  private changeNames(request: Request, node: Node): Uint8Array {
    const { kernel, operations } = this;
    const make = (name: string, { mode, ...rest }: Omit<NewNode, keyof Owner>): Entry =>
      this.change(operations.make(node, name, { ...rest, mode: mode & PERMISSION_BITS, ...request.caller }));
    switch (request.opcode) {
      case OPCODE.create: {
        const mode = request.skip(4).uint32();
        const entry = make(request.skip(8).name("EILSEQ"), { type: "file", mode });
        return concatBytes([this.encode(entry), encodeOpened(kernel.run(operations.open(entry.node)), "file")]);
      }
      case OPCODE.mknod: {
        const [mode, rdev] = [request.uint32(), request.uint32()];
        return this.encode(make(request.skip(8).name("EILSEQ"), { type: typeIn(mode), mode, rdev }));
      }
      case OPCODE.mkdir: {
        const mode = request.uint32();
        return this.encode(make(request.skip(4).name("EILSEQ"), { type: "directory", mode }));
      }
      case OPCODE.symlink: {
        const [name, target] = [request.name("EILSEQ"), request.name("EILSEQ")];
        return this.encode(make(name, { type: "symlink", mode: 0o777, target }));
      }
      case OPCODE.link:
        return this.encode(
          this.change(operations.link(this.nodes.get(request.uint64()), node, request.name("EILSEQ"))),
        );
      case OPCODE.unlink: {
        const name = request.name("ENOENT");
        const wasSynced = node.children.get(name)?.wasSynced;
        this.change(operations.remove(node, name, false));
        // A database commits by removing its synced journal. If a crash brought that back, it would undo the commit.
        if (wasSynced) this.options.sync();
        return NOTHING;
      }
      case OPCODE.rmdir:
        this.change(operations.remove(node, request.name("ENOENT"), true));
        return NOTHING;
      case OPCODE.rename:
      case OPCODE.rename2: {
        const to = this.nodes.get(request.uint64());
        // Linux sees to NOREPLACE before it asks. Exchanging two names cannot be done in one step.
        const NOREPLACE = 1;
        if (request.opcode === OPCODE.rename2 && request.uint64() > NOREPLACE) throw new Refusal("EINVAL");
        this.change(operations.rename(node, request.name("ENOENT"), to, request.name("EILSEQ")));
        return NOTHING;
      }
      // Linux then does without, or tells the program that this is not supported, and does not ask again.
      default:
        throw new Refusal("ENOSYS");
    }
  }

  private forget(id: number, lookups: number): Uint8Array {
    const node = this.nodes.forget(id, lookups);
    if (node?.keeper) this.change(this.operations.letGo(node));
    return NOTHING;
  }

  private change<T>(body: Op<T>): T {
    this.options.checkImage();
    this.changes++;
    return this.kernel.run(body);
  }

  private encode({ node, status }: Entry): Uint8Array {
    return encodeEntry(node.id, this.generation, status);
  }

  /** Where a bare errno cannot tell the user what to do, nachos says it. */
  private errnoOf({ code, message }: FsError | Refusal): Refusal["code"] {
    if (code === "EIO") this.sayOnce("report", message);
    if (code !== "ENOTSUP") return code;
    this.sayOnce("advise", NO_LINKS);
    // It is what Linux gives on any file system without links, so programs fall back on it.
    return "EPERM";
  }

  /** The program that made them learns of it only from `msync` or `fsync`. */
  private lostStores({ message }: Error): void {
    this.sayOnce("report", `cannot write back a memory mapping: ${message}`);
    this.hasLostStores ||= this.isEnding;
  }

  private sayOnce(how: "report" | "advise", message: string): void {
    if (!this.said.has(message)) this.options[how](message);
    this.said.add(message);
  }
}
