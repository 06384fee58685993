import assert from 'node:assert/strict';
import test from 'node:test';
import { Connection, encode } from '../../src/tutti';

void test('a connection that is closed on the news of its loss stays closed', (context) => {
  const sockets: Partial<WebSocket>[] = [];
  class Socket {
    constructor() {
      sockets.push(this);
    }
    send() {}
    close() {}
  }
  Reflect.set(globalThis, 'WebSocket', Socket);
  const timers = context.mock.method(globalThis, 'setTimeout', () => undefined);
  const connection = new Connection('http://127.0.0.1', { name: 'Ada' });
  connection.status.on((role) => role ?? connection.close());

  const socket = sockets[0] as WebSocket;
  const data = encode({ address: '/server/welcome', args: ['Ada', 'player'] });
  socket.onmessage?.({ data } as MessageEvent);
  assert.equal(connection.role, 'player');
  const before = timers.mock.callCount();
  socket.onclose?.({} as CloseEvent);
  assert.equal(timers.mock.callCount(), before, 'it means to try again');
});
