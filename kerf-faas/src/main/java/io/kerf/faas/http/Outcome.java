package io.kerf.faas.http;

import io.kerf.faas.Activation;
import java.util.Locale;

/** How an activation ended, in OpenWhisk's words and with its codes. */
enum Outcome {
    SUCCESS(0),
    APPLICATION_ERROR(1),
    ACTION_DEVELOPER_ERROR(2),
    WHISK_INTERNAL_ERROR(3);

    final int code;

    Outcome(int code) {
        this.code = code;
    }

    static Outcome of(Activation activation) {
        return activation.success() ? SUCCESS : activation.crashed() ? ACTION_DEVELOPER_ERROR : APPLICATION_ERROR;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
