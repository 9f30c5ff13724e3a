"""The methods: which stored figures each one takes, and how it turns them into rates."""
