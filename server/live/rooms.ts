import type { QueryScope } from '@/lib/access';
import { BatchFollower } from './batch-follower';
import { type Member, Room, type RoomContext } from './room';
import type { View } from './view';

/** The rooms that have members. While there are none, the batch log is not polled. */
export class Rooms {
  private readonly rooms = new Map<string, Room>();
  private follower: BatchFollower | undefined;
  private opened = 0;

  constructor(private readonly context: RoomContext) {}

  /** `params` must have been parsed by the view's schema, so that equal requests share a room. */
  join(view: View, params: unknown, scope: QueryScope, member: Member): { room: Room; leave(): void } {
    const key = JSON.stringify([view.name, params, scope]);
    const room = this.rooms.get(key) ?? new Room(`${view.name}:${++this.opened}`, view, params, scope, this.context);
    this.rooms.set(key, room);
    room.members.add(member);
    this.follower ??= new BatchFollower(this.context.store, {
      changed: (change) => this.rooms.forEach((each) => each.onBatchChange(change)),
      failed: (error) => this.rooms.forEach((each) => each.fail(error)),
      recovered: () => this.rooms.forEach((each) => each.reload()),
    });
    return { room, leave: () => this.leave(key, room, member) };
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
