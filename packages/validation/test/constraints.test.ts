import { IsString, Validate, ValidatorConstraint, type ValidationArguments } from 'class-validator';
import { expect, it } from 'vitest';
import { Injectable, Scope } from '#core';
import { boot, bootProblem, faults, fromJson, issues, JSON_BODY, validator } from './harness.js';

@Injectable()
class Users {
  async exists(name: string) {
    if (name === 'down') throw new Error('The database is down');
    return name === 'ada';
  }
}

@ValidatorConstraint({ name: 'isFree', async: true })
class IsFree {
  constructor(private readonly users: Users) {}
  async validate(name: string) {
    return !(await this.users.exists(name));
  }
  defaultMessage({ value }: ValidationArguments) {
    return `${value} is taken`;
  }
}

class SignUp {
  @Validate(IsFree) name: string;
  @Validate(IsFree, { each: true }) aliases: string[] = [];
}

it('builds a constraint with its dependencies and waits for it', async () => {
  await expect(validator.validate(SignUp, { name: 'bob' })).resolves.toBeInstanceOf(SignUp);
  expect(await issues(() => fromJson([SignUp], [{ name: 'bob', aliases: ['x', 'ada'] }, { name: 'ada' }]))).toEqual([
    { in: 'body', path: '[0].aliases', rule: 'isFree', message: 'x,ada is taken' },
    { in: 'body', path: '[1].name', rule: 'isFree', message: 'ada is taken' },
  ]);
});

it("lets a constraint's own failure through", async () => {
  await expect(validator.validate(SignUp, { name: 'down', aliases: ['down'] })).rejects.toThrow('The database is down');
});

it('resolves a request-scoped constraint in the scope, also one that is built asynchronously', async () => {
  @Injectable({ scope: 'request' })
  @ValidatorConstraint({ name: 'once' })
  class Once {
    seen: Set<unknown>;
    async onInit() {
      this.seen = new Set();
    }
    validate(value: unknown) {
      return !this.seen.has(value) && !!this.seen.add(value);
    }
  }
  class Ticket {
    @Validate(Once) @IsString() code: string;
  }
  const app = await boot();
  const check = app.validator.compile(Ticket, 'test');
  const use = (scope: Scope) => faults(() => check({ code: 'a' }, JSON_BODY, scope));
  const scope = new Scope(app.injector);
  expect([await use(scope), await use(scope), await use(new Scope(app.injector))]).toEqual([[], ['code once'], []]);
});

it('refuses a class that is not a constraint', () => {
  class Form {
    @Validate(Users) name: string;
  }
  expect(bootProblem(() => validator.compile(Form, 'test'))).toBe('TENON_BAD_CONSTRAINT Form.name');
});
