package io.kerf.cli.backup;

import io.kerf.backup.Passwords;
import io.kerf.backup.Workers;
import io.kerf.cli.Context;
import io.kerf.keys.Keyring;
import io.kerf.store.Store;
import io.kerf.store.local.BucketRepository;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.SharedRepository;
import io.kerf.store.local.StoreConfig;
import io.kerf.store.postgres.PostgresUrl;
import io.kerf.store.s3.S3Address;
import io.kerf.text.Durations;
import java.io.IOException;
import java.time.Duration;

/** A repository in a bucket, with no server. Only this class leads from the backup commands to the classes for S3. */
record BucketLocation(BucketRepository repository) implements Location {
    private static final Duration DEFAULT_PATIENCE = Duration.ofMinutes(2);

    /** It returns the interface, so that verifying a caller does not load this class. */
    static Location parse(String text, Context context) {
        String patience = context.variable("KERF_RETRY_FOR");
        return new BucketLocation(new BucketRepository(
                S3Address.parse(text),
                context.environment(),
                patience == null ? DEFAULT_PATIENCE : Durations.parse(patience),
                context.cacheFolder().resolve("buckets")));
    }

    @Override
    public Keyring create(StoreConfig config, Workers.Task<String> password) throws IOException {
        repository.requireUnused();
        String chosen = password.run();
        Keyring keyring = Keyring.generate();
        repository.create(config, store -> new Passwords(store.as(PackStore.SOLE_OWNER)).add(keyring, chosen));
        return keyring;
    }

    @Override
    public Store openStore() throws IOException {
        return repository.open().as(PackStore.SOLE_OWNER);
    }

    @Override
    public Store openStoreForRepair() throws IOException {
        return repository.openForRepair(false).as(PackStore.SOLE_OWNER);
    }

    Store takeOver() throws IOException {
        return repository.openForRepair(true).as(PackStore.SOLE_OWNER);
    }

    /** The servers' store in this bucket, with its catalog in the given database. */
    Store openSharedForRepair(String catalog) throws IOException {
        return new SharedRepository(repository.address(), new PostgresUrl(catalog.strip()), repository.environment())
                .openForRepair()
                .as(PackStore.SOLE_OWNER);
    }

    @Override
    public String toString() {
        return repository.address().toString();
    }
}
