// Keeps the user's disks in the browser's IndexedDB.

import type { DiskStore, KeptDisk } from "../model/shelf.ts";

const TABLE = "disks";
/** The page does not wait longer for a browser that never answers. */
const PATIENCE_MS = 3000;

/** Each `name` has disks of its own. Gives undefined if the browser allows the page no storage. */
export function openStore(name: string): Promise<DiskStore | undefined> {
  const tooLate = new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS));
  return Promise.race([connect(name).catch(() => undefined), tooLate]);
}

async function connect(name: string): Promise<DiskStore> {
  const opening = indexedDB.open(name);
  opening.onupgradeneeded = () => opening.result.createObjectStore(TABLE, { keyPath: "id" });
  const database = await resultOf(opening);
  const found: KeptDisk[] = await resultOf(database.transaction(TABLE).objectStore(TABLE).getAll());
  return {
    found,
    exchange: (added, removed) =>
      new Promise((resolve, reject) => {
        const transaction = database.transaction(TABLE, "readwrite");
        transaction.oncomplete = () => resolve();
        transaction.onabort = () => reject(transaction.error);
        for (const kept of added) transaction.objectStore(TABLE).put(kept);
        for (const { id } of removed) transaction.objectStore(TABLE).delete(id);
      }),
  };
}

function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
