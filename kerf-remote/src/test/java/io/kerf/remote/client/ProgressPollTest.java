package io.kerf.remote.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.keys.KeyFile;
import io.kerf.remote.protocol.Roles;
import io.kerf.remote.protocol.StoreCalls;
import io.kerf.remote.protocol.StoreCalls.InSession;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.server.Accounts;
import io.kerf.remote.server.ServerFolder;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StorageServer;
import io.kerf.remote.server.StoreHome;
import io.kerf.remote.settings.Settings;
import io.kerf.remote.trust.Identity;
import io.kerf.store.StoredObject;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ProgressPollTest {
    @Test
    void hearsOfThisConnectionsCheckInTheUsersOwnBytes(@TempDir Path folder) throws Exception {
        Path own = folder.resolve("server");
        Settings settings = ServerSettings.in(own).with(ServerSettings.LISTEN, "127.0.0.1:0");
        try (StorageServer server = StorageServer.start(new StoreHome(own, settings, Map.of()), _ -> {});
                ServerFolder operator = ServerFolder.open(own, Map.of(), InstantSource.system(), _ -> {})) {
            var remote = new Remote(server.endpoint().address(), folder.resolve("client"), Duration.ZERO);
            var guest = new Accounts.Guest("ann", Roles.USER, null, null, false);
            remote.enrol(operator.accounts().invite(guest, Duration.ofHours(1)), _ -> "x", new KeyFile.Cost(8, 1, 1));
            Identity identity = remote.enrolment().identity();
            var target = new RpcClient.Target(remote.addresses(), Roles.SERVER, identity.pin());
            StoredObject object = StoredObject.of(List.of(), new byte[5000]);
            var heard = new LinkedBlockingQueue<StoreCalls.Advance>();

            try (var client = new RpcClient(target, identity, Duration.ZERO);
                    var other = new RpcClient(target, identity, Duration.ZERO);
                    var _ = new ProgressPoll(client, (done, total) -> heard.add(new StoreCalls.Advance(done, total)))) {
                client.call(StoreCalls.PUT, new InSession<>(1, List.of(object)));
                client.call(StoreCalls.CHECK, 1.0);

                assertThat(heard.take()).isEqualTo(new StoreCalls.Advance(object.length(), object.length()));
                assertThat(other.call(StoreCalls.PROGRESS, Nothing.NOTHING).total())
                        .isZero();
            }
        }
    }
}
