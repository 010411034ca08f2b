// Answers FUSE requests from a booted kernel: bytes in, bytes out. It knows nothing of the device they travel by.

import { MAX_NAME_BYTES } from "../../fs/directories/names.ts";
import { concatBytes } from "../../hal/bytes.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { NodeTable, now } from "./nodes.ts";
import { type Entry, Operations } from "./operations.ts";
import {
  encodeAttributes,
  encodeEntry,
  encodeListing,
  encodeOpened,
  encodeUsage,
  encodeWritten,
  MODE,
  negotiate,
  OPCODE,
  Refusal,
  Request,
  readChanges,
} from "./protocol.ts";

export interface ServerOptions {
  /** Files belong to this user and group until they are given away. */
  readonly owner: { readonly uid: number; readonly gid: number };
  /** Puts every change so far on the simulated disk, and that on the host's. */
  sync(): void;
  /** Told of damage, once for each message: the program that met it gets a bare EIO. */
  report(message: string): void;
}

const NOTHING = new Uint8Array();
const UNANSWERED: readonly number[] = [OPCODE.forget, OPCODE.batchForget, OPCODE.interrupt];

export class Server {
  /** How many requests may have changed the disk. */
  changes = 0;
  private readonly nodes: NodeTable;
  private readonly operations: Operations;
  private readonly reported = new Set<string>();

  constructor(
    private readonly kernel: Kernel,
    private readonly options: ServerOptions,
  ) {
    this.nodes = new NodeTable(kernel.run(kernel.fileSystem.stat("/")), options.owner);
    this.operations = new Operations(kernel.fileSystem, this.nodes);
  }

  /** Sends the reply, if the request takes one. Whatever stops the machine is answered with EIO, and then thrown. */
  answer(bytes: Uint8Array, send: (reply: Uint8Array) => void): void {
    const request = new Request(bytes);
    let reply = request.refuse("EIO");
    try {
      reply = request.reply(this.perform(request));
    } catch (error) {
      if (!(error instanceof FsError || error instanceof Refusal)) throw error;
      if (error.code === "EIO") this.reportOnce(error.message);
      reply = request.refuse(error.code);
    } finally {
      if (!UNANSWERED.includes(request.opcode)) send(reply);
    }
  }

  /** A sync that nobody asked for. If the disk has refused changes, there is nobody to fail but the user to tell. */
  sync(): void {
    try {
      this.options.sync();
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      this.reportOnce(error.message);
    }
  }

  private perform(request: Request): Uint8Array {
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
      case OPCODE.symlink:
      case OPCODE.link:
        throw new Refusal("EPERM");
      default:
        return this.performOnNode(request);
    }
  }

  private performOnNode(request: Request): Uint8Array {
    const { kernel, operations } = this;
    const node = this.nodes.get(request.nodeId);
    switch (request.opcode) {
      case OPCODE.lookup:
        return entryOf(kernel.run(operations.lookUp(node, request.name("ENOENT"))));
      case OPCODE.getattr:
        return encodeAttributes(kernel.run(operations.attributes(node)));
      case OPCODE.setattr:
        return encodeAttributes(this.change(operations.change(node, readChanges(request, now()))));
      case OPCODE.access: {
        // Linux itself refuses to run a file that has no execute bit. No other bit is enforced.
        const asksToRun = node.type === "file" && request.uint32() & 1;
        if (asksToRun && !(node.metadata.permissions & 0o111)) throw new Refusal("EACCES");
        return NOTHING;
      }
      case OPCODE.create: {
        const permissions = request.skip(4).uint32() & MODE.permissions;
        const entry = this.change(operations.make(node, request.skip(8).name("EILSEQ"), "file", permissions));
        return concatBytes([entryOf(entry), encodeOpened(kernel.run(operations.open(entry.node)), "file")]);
      }
      case OPCODE.mknod: {
        const mode = request.uint32();
        if ((mode & MODE.type) !== MODE.file) throw new Refusal("EPERM");
        const name = request.skip(12).name("EILSEQ");
        return entryOf(this.change(operations.make(node, name, "file", mode & MODE.permissions)));
      }
      case OPCODE.mkdir: {
        const permissions = request.uint32() & MODE.permissions;
        return entryOf(this.change(operations.make(node, request.skip(4).name("EILSEQ"), "directory", permissions)));
      }
      case OPCODE.unlink: {
        const name = request.name("ENOENT");
        const wasSynced = node.children.get(name)?.wasSynced;
        this.change(operations.remove(node, name, "file"));
        // A database commits by removing its synced journal. If a crash brought that back, it would undo the commit.
        if (wasSynced) this.options.sync();
        return NOTHING;
      }
      case OPCODE.rmdir:
        this.change(operations.remove(node, request.name("ENOENT"), "directory"));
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
      case OPCODE.open:
        return encodeOpened(kernel.run(operations.open(node)), "file");
      case OPCODE.read:
        return kernel.run(operations.read(request.uint64(), request.uint64(), request.uint32()));
      case OPCODE.write: {
        const [handle, position, count] = [request.uint64(), request.uint64(), request.uint32()];
        return encodeWritten(this.change(operations.write(node, handle, position, request.skip(20).data(count))));
      }
      case OPCODE.fsync:
      case OPCODE.fsyncdir:
        this.options.sync();
        node.wasSynced = true;
        return NOTHING;
      case OPCODE.release:
        if (node.isRemoved) this.changes++;
        kernel.run(operations.close(node, request.uint64()));
        return NOTHING;
      case OPCODE.opendir:
        return encodeOpened(operations.openDirectory(), "directory");
      case OPCODE.readdir: {
        const [handle, start, room] = [request.uint64(), request.uint64(), request.uint32()];
        return encodeListing(kernel.run(operations.listing(node, handle, start)), start, room);
      }
      case OPCODE.releasedir:
        operations.closeDirectory(request.uint64());
        return NOTHING;
      // Linux then does without, or tells the program that this is not supported, and does not ask again.
      default:
        throw new Refusal("ENOSYS");
    }
  }

  private forget(id: number, lookups: number): Uint8Array {
    const node = this.nodes.forget(id, lookups);
    if (node?.keptOpen) this.change(this.operations.letGo(node, node.keptOpen));
    return NOTHING;
  }

  private change<T>(body: Op<T>): T {
    this.changes++;
    return this.kernel.run(body);
  }

  private reportOnce(message: string): void {
    if (!this.reported.has(message)) this.options.report(message);
    this.reported.add(message);
  }
}

function entryOf({ node, attributes }: Entry): Uint8Array {
  return encodeEntry(node.id, attributes);
}
