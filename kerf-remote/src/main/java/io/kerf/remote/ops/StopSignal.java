package io.kerf.remote.ops;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** SIGTERM and SIGINT as a request to stop. Unlike a shutdown hook, it lets the process end with status 0. */
public final class StopSignal {
    private final CountDownLatch received = new CountDownLatch(1);

    private StopSignal() {}

    public static StopSignal install() {
        var stop = new StopSignal();
        try {
            // Exported by jdk.unsupported for this use; naming it in source draws a warning that cannot be silenced.
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            MethodHandle countDown =
                    MethodHandles.publicLookup().bind(stop.received, "countDown", MethodType.methodType(void.class));
            Object proxy =
                    MethodHandleProxies.asInterfaceInstance(handler, MethodHandles.dropArguments(countDown, 0, signal));
            for (String name : List.of("TERM", "INT")) {
                signal.getMethod("handle", signal, handler)
                        .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this Java cannot catch signals", e);
        }
        return stop;
    }

    public void await() throws InterruptedException {
        received.await();
    }
}
