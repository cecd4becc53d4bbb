package io.kerf.fold.linux;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Links functions of the C library. */
final class Libc {
    private Libc() {}

    static MethodHandle function(String name, FunctionDescriptor descriptor, Linker.Option... options) {
        return Linker.nativeLinker().downcallHandle(addressOf(name), descriptor, options);
    }

    static MemorySegment addressOf(String name) {
        return Linker.nativeLinker().defaultLookup().findOrThrow(name);
    }

    /** Method handles declare {@code Throwable}, but a C function throws nothing checked. */
    static RuntimeException unexpected(Throwable thrown) {
        if (thrown instanceof Error error) {
            throw error;
        }
        return thrown instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(thrown);
    }
}
