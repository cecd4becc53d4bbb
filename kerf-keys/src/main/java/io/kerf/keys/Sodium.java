package io.kerf.keys;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The group ristretto255, from libsodium. Elements and scalars have 32 bytes. Thread-safe. */
final class Sodium {
    private static final int BYTES = 32;
    private static final List<String> LIBRARIES =
            List.of("libsodium.so.23", "libsodium.so.26", System.mapLibraryName("sodium"));

    private static @Nullable SymbolLookup started;
    private static @Nullable Sodium loaded;

    private final MethodHandle fromHash;
    private final MethodHandle multiply;
    private final MethodHandle reduce;
    private final MethodHandle invert;
    private final MethodHandle scalarProduct;

    private Sodium(SymbolLookup library) {
        FunctionDescriptor unary = FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS);
        fromHash = link(library, "crypto_core_ristretto255_from_hash", unary);
        multiply = link(library, "crypto_scalarmult_ristretto255", unary.appendArgumentLayouts(ADDRESS));
        reduce = link(library, "crypto_core_ristretto255_scalar_reduce", unary.dropReturnLayout());
        invert = link(library, "crypto_core_ristretto255_scalar_invert", unary);
        scalarProduct = link(
                library, "crypto_core_ristretto255_scalar_mul", FunctionDescriptor.ofVoid(ADDRESS, ADDRESS, ADDRESS));
    }

    static synchronized Sodium load() throws IOException {
        if (loaded == null) {
            loaded = new Sodium(library()
                    .filter(Sodium::hasGroup)
                    .orElseThrow(() -> new IOException(
                            "strict mode needs libsodium 1.0.18 or later; install it (Debian: libsodium23)")));
        }
        return loaded;
    }

    /** The library, started; empty if it is not installed. One without the group serves only if there is no other. */
    static synchronized Optional<SymbolLookup> library() {
        if (started == null) {
            for (String name : LIBRARIES) {
                SymbolLookup library = start(name);
                if (library != null && hasGroup(library)) {
                    started = library;
                    break;
                } else if (started == null) {
                    started = library;
                }
            }
        }
        return Optional.ofNullable(started);
    }

    byte[] elementFrom(byte[] uniform) {
        return call(fromHash, 2 * BYTES, uniform).orElseThrow();
    }

    /** Empty if the element is not a valid encoding, or the product is the identity. */
    Optional<byte[]> multiply(byte[] scalar, byte[] element) {
        return call(multiply, BYTES, scalar, element);
    }

    byte[] scalarFrom(byte[] uniform) {
        return call(reduce, 2 * BYTES, uniform).orElseThrow();
    }

    byte[] inverse(byte[] scalar) {
        return call(invert, BYTES, scalar).orElseThrow();
    }

    byte[] scalarProduct(byte[] first, byte[] second) {
        return call(scalarProduct, BYTES, first, second).orElseThrow();
    }

    private static @Nullable SymbolLookup start(String name) {
        try {
            SymbolLookup library = SymbolLookup.libraryLookup(name, Arena.global());
            // Not linked as critical, since it may wait for the system's entropy.
            MethodHandle init = Linker.nativeLinker()
                    .downcallHandle(library.findOrThrow("sodium_init"), FunctionDescriptor.of(JAVA_INT));
            return succeeds(init) ? library : null;
        } catch (IllegalArgumentException absent) {
            return null;
        }
    }

    private static boolean hasGroup(SymbolLookup library) {
        return library.find("crypto_core_ristretto255_scalar_mul").isPresent();
    }

    private static Optional<byte[]> call(MethodHandle function, int inputBytes, byte[]... inputs) {
        byte[] result = new byte[BYTES];
        Object[] arguments = new Object[1 + inputs.length];
        arguments[0] = MemorySegment.ofArray(result);
        for (int i = 0; i < inputs.length; i++) {
            if (inputs[i].length != inputBytes) {
                throw new IllegalArgumentException("libsodium takes " + inputBytes + " bytes here");
            }
            arguments[i + 1] = MemorySegment.ofArray(inputs[i]);
        }
        return succeeds(function, arguments) ? Optional.of(result) : Optional.empty();
    }

    private static boolean succeeds(MethodHandle function, Object... arguments) {
        try {
            return !(function.invokeWithArguments(arguments) instanceof Integer status && status < 0);
        } catch (RuntimeException | Error failure) {
            throw failure;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** Each function returns within microseconds, so it may work on the heap in place. */
    private static MethodHandle link(SymbolLookup library, String name, FunctionDescriptor type) {
        return Linker.nativeLinker().downcallHandle(library.findOrThrow(name), type, Linker.Option.critical(true));
    }
}
