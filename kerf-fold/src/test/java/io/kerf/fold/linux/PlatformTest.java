package io.kerf.fold.linux;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class PlatformTest {
    @Test
    void otherMachinesAreToldWhatIsNeeded() {
        assertThatThrownBy(() -> Platform.require("Linux", "aarch64"))
                .hasMessage("sandboxes need Linux on x86-64, and this is Linux on aarch64");
        assertThatThrownBy(() -> Platform.require("Mac OS X", "amd64")).hasMessageContaining("this is Mac OS X");
    }
}
