import { randomUUID } from 'node:crypto';
import { mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Injectable, NotFoundError, type UploadedFile } from 'tenonjs';

/** One image per book, in a folder that lasts as long as the catalogue in memory does. */
@Injectable()
export class CoverStore {
  private readonly types = new Map<number, string>();
  private folder!: string;

  async onInit(): Promise<void> {
    this.folder = await mkdtemp(path.join(tmpdir(), 'bookshop-covers-'));
  }

  async onShutdown(): Promise<void> {
    await rm(this.folder, { recursive: true, force: true });
  }

  async get(bookId: number): Promise<{ file: string; type: string }> {
    const type = this.types.get(bookId);
    if (!type) throw new NotFoundError(`Book ${bookId} has no cover`);
    return { file: this.fileOf(bookId), type };
  }

  async put(bookId: number, image: UploadedFile): Promise<void> {
    // Moved into place once it is whole, so that nobody downloads half an image.
    const draft = path.join(this.folder, randomUUID());
    await image.save(draft);
    await rename(draft, this.fileOf(bookId));
    this.types.set(bookId, image.type);
  }

  async remove(bookId: number): Promise<void> {
    this.types.delete(bookId);
    await rm(this.fileOf(bookId), { force: true });
  }

  private fileOf(bookId: number): string {
    return path.join(this.folder, String(bookId));
  }
}
