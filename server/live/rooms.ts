import { randomBytes } from 'node:crypto';
import type { QueryScope } from '@/lib/access';
import { AppError } from '@/server/errors';
import { BatchFollower } from './batch-follower';
import { type Member, Room, type RoomContext } from './room';
import type { View } from './view';

export const MAX_ROOMS_OF_ADVERTISER = 200;

/** The rooms that have members. While there are none, the batch log is not polled. */
export class Rooms {
  private readonly rooms = new Map<string, Room>();
  private follower: BatchFollower | undefined;

  constructor(private readonly context: RoomContext) {}

  /** `params` must have been parsed by the view's schema, so that equal requests share a room. */
  join(view: View, params: unknown, scope: QueryScope, member: Member): { room: Room; leave(): void } {
    const key = JSON.stringify([view.name, params, scope]);
    const room = this.rooms.get(key) ?? this.open(view, params, scope);
    this.rooms.set(key, room);
    room.members.add(member);
    this.follower ??= new BatchFollower(this.context.store, {
      changed: (change) => this.rooms.forEach((each) => each.onBatchChange(change)),
      failed: (error) => this.rooms.forEach((each) => each.fail(error)),
      recovered: () => this.rooms.forEach((each) => each.reload()),
    });
    return { room, leave: () => this.leave(key, room, member) };
  }

  private open(view: View, params: unknown, scope: QueryScope): Room {
    const isOwn = (room: Room): boolean => room.scope.advertiser === scope.advertiser;
    if (scope.advertiser !== null && [...this.rooms.values()].filter(isOwn).length >= MAX_ROOMS_OF_ADVERTISER) {
      const message = `An advertiser may watch ${MAX_ROOMS_OF_ADVERTISER} different views; end one first.`;
      throw new AppError('too_many_subscriptions', message);
    }
    // A serial number would say how many views others have opened.
    return new Room(`${view.name}:${randomBytes(6).toString('base64url')}`, view, params, scope, this.context);
  }

  private leave(key: string, room: Room, member: Member): void {
    if (!room.members.delete(member) || room.members.size > 0) return;
    room.close();
    this.rooms.delete(key);
    if (this.rooms.size > 0) return;
    this.follower?.stop();
    this.follower = undefined;
  }
}
