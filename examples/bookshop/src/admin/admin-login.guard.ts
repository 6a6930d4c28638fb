import { HttpContext, Injectable, UnauthorizedError, type Guard } from 'tenonjs';
import { AdminGuard } from './admin.guard.js';

/** For pages: has the browser ask for a password, which is the admin token. Any user name will do. */
@Injectable()
export class AdminLoginGuard implements Guard {
  constructor(private readonly admin: AdminGuard) {}

  canActivate({ request }: HttpContext): boolean {
    const credentials = /^Basic +(.+)$/i.exec(request.header('authorization') ?? '')?.[1] ?? '';
    const password = /:(.+)/.exec(Buffer.from(credentials, 'base64').toString())?.[1];
    if (password && this.admin.accepts(password)) return true;
    throw new UnauthorizedError('Give the admin token as the password', {
      headers: { 'www-authenticate': 'Basic realm="Bookshop", charset="UTF-8"' },
    });
  }
}
