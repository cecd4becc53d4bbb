package io.kerf.backup.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.keys.Keyring;
import io.kerf.keys.Secret;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.Store;
import io.kerf.store.Store.Progress;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.blob.FolderBlobStore;
import io.kerf.store.catalog.Condition;
import io.kerf.store.local.PackStore;
import io.kerf.store.local.StoreConfig;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;

/** One seeded history of a repository: the real code of two users, on one thread, over a faulty disk and catalog. */
final class Schedule implements AutoCloseable {
    enum Action {
        BACKUP,
        FORGET,
        PRUNE,
        RESTORE,
        REPAIR
    }

    private static final List<Action> MIX = List.of(
            Action.BACKUP,
            Action.BACKUP,
            Action.BACKUP,
            Action.FORGET,
            Action.FORGET,
            Action.PRUNE,
            Action.PRUNE,
            Action.RESTORE);

    final Fate fate;
    private final Mutation mutation;
    private final FaultyDisk disk;
    private final FaultyCatalog catalog;
    private final StoreConfig config;
    private final List<User> users;
    private PackStore store;
    private int nesting;

    Schedule(long seed, Mutation mutation, Path cache) throws IOException {
        this.fate = new Fate(seed);
        this.mutation = mutation;
        this.disk = new FaultyDisk(fate, mutation);
        this.catalog = new FaultyCatalog(fate);
        this.config = new StoreConfig("0".repeat(32), 4096, seed % 4 == 0 ? 5 : 0);
        Secret domain = secret();
        Secret keySource = secret();
        this.users = LongStream.of(1, 2)
                .mapToObj(number -> new User(number, new Keyring(secret(), domain, keySource), cache))
                .toList();
        this.store = PackStore.create(blobs(), catalog, config, _ -> {});
        fate.otherProcess = () -> {
            if (nesting < 2) {
                attempt(MIX.get(fate.random.nextInt(MIX.size())), anyUser());
            }
        };
    }

    /** Random actions, with faults and other processes' actions in the middle of them. */
    void runRandomly() throws IOException {
        double faultRate = List.of(0.0, 0.002, 0.01).get(fate.random.nextInt(3));
        catalog.losesLocks = fate.random.nextBoolean();
        for (int turn = 0; turn < 8; turn++) {
            fate.faultRate = faultRate;
            fate.interleaveRate = 0.02;
            run(fate.random.nextInt(12) == 0 ? Action.REPAIR : MIX.get(fate.random.nextInt(MIX.size())), anyUser());
        }
        finish();
    }

    void run(Action action) throws IOException {
        run(action, users.getFirst());
    }

    /** A last power loss, a prune that must leave little dead, and a catalog rebuilt from nothing must each lose nothing. */
    void finish() throws IOException {
        fate.plan(-1, null);
        restart(Fate.Fault.POWER_LOSS);
        catalog.losesLocks = false;
        for (User user : users) {
            Store.PruneReport report = repository(user).store().prune(Progress.NONE);
            assertThat(report.deadBytes()).isLessThanOrEqualTo(report.storedBytes() / 20);
        }
        verify();
        catalog.recreate(Condition.REBUILDING);
        store.as(1).repair(Progress.NONE);
        verify();
    }

    @Override
    public void close() throws IOException {
        catalog.close();
    }

    private void run(Action action, User user) throws IOException {
        boolean succeeded = attempt(action, user);
        fate.faultRate = 0;
        fate.interleaveRate = 0;
        fate.isDiskFull = false;
        if (action == Action.REPAIR && !succeeded) {
            boolean lostPower = fate.crash == Fate.Fault.POWER_LOSS;
            restart(lostPower ? Fate.Fault.POWER_LOSS : Fate.Fault.KILL);
            store.as(1).repair(Progress.NONE);
        } else if (fate.crash != null) {
            restart(fate.crash);
            verify();
        }
    }

    private boolean attempt(Action action, User user) {
        int faultsBefore = fate.faults;
        nesting++;
        try {
            Repository repository = repository(user);
            switch (action) {
                case BACKUP -> user.backup(repository, fate.random);
                case FORGET -> user.forget(repository, fate.random);
                case PRUNE -> repository.store().prune(Progress.NONE);
                case RESTORE -> user.restore(repository);
                case REPAIR -> repository.store().repair(Progress.NONE);
            }
            return true;
        } catch (IOException failure) {
            boolean wasRefused = String.valueOf(failure.getMessage()).contains("is running");
            boolean lostItsLock = catalog.losesLocks && failure.getCause() instanceof MissingObjectsException;
            if (fate.faults == faultsBefore && !wasRefused && !lostItsLock) {
                throw new AssertionError(action + " failed with no fault", failure);
            }
            return false;
        } finally {
            nesting--;
        }
    }

    private void restart(Fate.Fault cause) {
        if (cause == Fate.Fault.POWER_LOSS) {
            disk.losePower();
        }
        fate.crash = null;
        catalog.locks.clear();
        store = new PackStore(blobs(), catalog, config);
    }

    private void verify() throws IOException {
        for (User user : users) {
            user.verify(repository(user));
        }
    }

    private User anyUser() {
        return users.get(fate.random.nextInt(3) / 2);
    }

    private Repository repository(User user) throws IOException {
        Store real = store.as(user.number);
        Store view = mutation != Mutation.NO_COMMIT_CHECK
                ? real
                : intercept(Store.class, real, "begin", (_, _, _) -> withoutCommitCheck(real.begin()));
        return Repository.withoutKeyManager(view, user.keyring, Workers.INLINE);
    }

    private static Store.Session withoutCommitCheck(Store.Session session) {
        return intercept(Store.Session.class, session, "commit", (_, method, arguments) -> {
            try {
                return call(session, method, arguments);
            } catch (MissingObjectsException ignored) {
                return null;
            }
        });
    }

    /** Packs get seeded names, so that a seed replays exactly. */
    private BlobStore blobs() {
        return intercept(
                BlobStore.class,
                new FolderBlobStore(disk),
                "freshName",
                (_, _, _) -> "%016x%016x".formatted(fate.random.nextLong(), fate.random.nextLong()));
    }

    private Secret secret() {
        byte[] bytes = new byte[Secret.BYTES];
        fate.random.nextBytes(bytes);
        return Secret.of(bytes);
    }

    private static <T> T intercept(Class<T> type, T real, String name, InvocationHandler instead) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, arguments) -> method.getName().equals(name)
                        ? instead.invoke(proxy, method, arguments)
                        : call(real, method, arguments)));
    }

    private static Object call(Object real, Method method, Object[] arguments) throws Throwable {
        try {
            return method.invoke(real, arguments);
        } catch (InvocationTargetException thrown) {
            throw thrown.getCause();
        }
    }
}
