/** An object that has `members` of its own, and is `real` in all else. */
export function facadeOf<T extends object>(real: T, members: Partial<T>): T {
  const forward: ProxyHandler<T> = {
    get: (_, key): unknown => {
      const member: unknown = Reflect.get(real, key);
      return typeof member === "function" && key !== "constructor" ? member.bind(real) : member;
    },
  };
  return Object.setPrototypeOf(members, new Proxy(real, forward));
}
