"""The flat files of SirsiDynix Symphony."""
