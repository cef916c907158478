FORMER_IDS: dict[str, str] = {}
