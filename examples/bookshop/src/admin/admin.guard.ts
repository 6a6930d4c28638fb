import { createHash, timingSafeEqual } from 'node:crypto';
import { HttpContext, Injectable, UnauthorizedError, type Guard } from 'tenonjs';
import { Security } from 'tenonjs/openapi';
import { AdminConfig } from './admin.config.js';

/** Admits requests with `Authorization: Bearer <the admin token>`. */
@Injectable()
@Security('admin', { type: 'http', scheme: 'bearer' })
export class AdminGuard implements Guard {
  constructor(private readonly config: AdminConfig) {}

  canActivate({ request }: HttpContext): boolean {
    const token = /^Bearer +(.+)$/i.exec(request.header('authorization') ?? '')?.[1];
    if (!token) throw new UnauthorizedError('Send the admin token', { headers: { 'www-authenticate': 'Bearer' } });
    return this.accepts(token);
  }

  accepts(token: string): boolean {
    return timingSafeEqual(digest(token), digest(this.config.token));
  }
}

// timingSafeEqual needs two inputs of one length.
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
