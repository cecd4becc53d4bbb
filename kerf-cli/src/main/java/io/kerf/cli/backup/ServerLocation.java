package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.cli.Context;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.remote.client.Remote;
import io.kerf.remote.client.RemoteStore;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.rpc.RpcClient;
import io.kerf.remote.trust.Invite;
import io.kerf.store.Store;
import io.kerf.text.Durations;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A repository on a shared server. Only this class leads from the backup commands to the network's classes. */
final class ServerLocation implements Location {
    private final Remote remote;
    private @Nullable RemoteStore openedEarly;

    private ServerLocation(Remote remote) {
        this.remote = remote;
    }

    /** It returns the interface, so that verifying a caller does not load this class. */
    static Location parse(String text, Context context) {
        String patience = context.variable("KERF_RETRY_FOR");
        return new ServerLocation(new Remote(
                Address.parseAll(text),
                context.enrolmentFolder(),
                patience == null ? RpcClient.DEFAULT_PATIENCE : Durations.parse(patience)));
    }

    Remote.Joined enrol(String invite, Remote.PasswordPrompt password) throws IOException {
        return remote.enrol(Invite.parse(invite), password, KeyFile.Cost.DEFAULT);
    }

    @Override
    public Store openStore() throws IOException {
        RemoteStore store = openedEarly != null ? openedEarly : remote.open();
        openedEarly = null;
        return store;
    }

    @Override
    public Repository withKeys(Store store, Keyring keyring, Workers workers) {
        return new Repository(store, keyring, ((RemoteStore) store).keySource(), workers);
    }

    /** The connection that this needs is the one that {@link #openStore} gives next. */
    @Override
    public String chunker() throws IOException {
        if (openedEarly == null) {
            openedEarly = remote.open();
        }
        return openedEarly.terms().checkedChunker();
    }

    @Override
    public String toString() {
        return remote.url();
    }
}
