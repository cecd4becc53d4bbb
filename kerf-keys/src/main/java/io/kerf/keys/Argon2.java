package io.kerf.keys;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Optional;
import org.bouncycastle.crypto.generators.Argon2BytesGenerator;
import org.bouncycastle.crypto.params.Argon2Parameters;
import org.jspecify.annotations.Nullable;

/** Argon2id, version 0x13. Every command waits for it, so libsodium runs it where that is installed. */
final class Argon2 {
    /** The only length that libsodium takes, and the one that RFC 9106 recommends. */
    static final int SALT_BYTES = 16;

    private static final int SODIUM_ARGON2ID13 = 2;

    private Argon2() {}

    static Secret derive(byte[] password, byte[] salt, KeyFile.Cost cost) {
        return byLibsodium(password, salt, cost).orElseGet(() -> byBouncyCastle(password, salt, cost));
    }

    /** Empty if libsodium is absent, or cannot work at this cost. */
    static Optional<Secret> byLibsodium(byte[] password, byte[] salt, KeyFile.Cost cost) {
        MethodHandle pwhash = cost.lanes() == 1 && salt.length == SALT_BYTES ? link() : null;
        if (pwhash == null) {
            return Optional.empty();
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment key = arena.allocate(Secret.BYTES);
            MemorySegment nativePassword = arena.allocateFrom(JAVA_BYTE, password);
            int status = (int) pwhash.invokeExact(
                    key.address(),
                    key.byteSize(),
                    nativePassword.address(),
                    nativePassword.byteSize(),
                    arena.allocateFrom(JAVA_BYTE, salt).address(),
                    (long) cost.passes(),
                    1024L * cost.memoryKib(),
                    SODIUM_ARGON2ID13);
            return status == 0 ? Optional.of(Secret.of(key.toArray(JAVA_BYTE))) : Optional.empty();
        } catch (Throwable impossible) {
            throw new IllegalStateException("cannot call libsodium", impossible);
        }
    }

    /** Null without libsodium. Only the first call is slow, since the linker keeps what it has made. */
    static @Nullable MethodHandle link() {
        FunctionDescriptor type = FunctionDescriptor.of(
                JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT);
        return Sodium.library()
                .flatMap(library -> library.find("crypto_pwhash"))
                .map(function -> Linker.nativeLinker().downcallHandle(function, type))
                .orElse(null);
    }

    static Secret byBouncyCastle(byte[] password, byte[] salt, KeyFile.Cost cost) {
        var argon2 = new Argon2BytesGenerator();
        argon2.init(new Argon2Parameters.Builder(Argon2Parameters.ARGON2_id)
                .withVersion(Argon2Parameters.ARGON2_VERSION_13)
                .withMemoryAsKB(cost.memoryKib())
                .withIterations(cost.passes())
                .withParallelism(cost.lanes())
                .withSalt(salt)
                .build());
        byte[] key = new byte[Secret.BYTES];
        argon2.generateBytes(password, key);
        return Secret.of(key);
    }
}
